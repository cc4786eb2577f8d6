#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/scratch.h"
#include "workbench/api/study_command.h"
#include "workbench/options/option.h"
#include "workbench/study/definition.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// Of 12 points, a quarter cannot be built.
class Results : public testing::Test {
 protected:
  void SetUp() override { folder.run("seq -300 7 900 >x.txt"); }

  Finished sweep(const std::string& options) const { return folder.run(command + options); }

  void run_shards(int count) const {
    for (int index = 0; index < count; ++index) {
      ASSERT_EQ(sweep(fmt::format("--shard {0}/{1} --results {0}.jsonl", index, count)).status, 0);
    }
  }

  const Scratch folder;
  const std::string command =
      "minfilt sweep --weights 3,-5,7,2 --input x.txt --vary algorithm=minimal,toom-cook "
      "--vary product-format=6..8 --vary outputs=2,3 ";
};

TEST(Digest, IsCrc64Xz) {
  EXPECT_EQ(workbench::digest_of("123456789"), "995dc9bbdf1939fa");
}

TEST(Study, EveryOptionOfTheDesignAndTheStimulusTellsOneFromAnother) {
  for (const workbench::Option& key : workbench::all_options()) {
    const auto study = [&](const std::string& value) {
      workbench::StudyDefinition definition = workbench::definition_of({{{key.name, {value, {}}}}});
      definition.files.clear();
      return definition;
    };
    const bool may_change = (key.group == workbench::Option::Group::Results && key.name != "synthesize") ||
                            key.name == "threads" || key.name == "instruction-set";
    EXPECT_EQ(workbench::difference(study("0"), study("1")),
              may_change ? "" : "its --" + key.name + " is '0', not '1'");
  }
}

TEST_F(Results, ASweepGoesOnFromAFileCutAnywhere) {
  const std::string whole = sweep("--json --results r.jsonl").figures();
  const std::string recorded = folder.read("r.jsonl");
  const size_t header = recorded.find('\n');
  for (const size_t cut : {size_t{0}, size_t{7}, header / 2, header, header + 1, header + 9, recorded.size() / 2,
                           recorded.size() - 2, recorded.size() - 1}) {
    folder.write("r.jsonl", recorded.substr(0, cut));
    EXPECT_EQ(sweep("--json --results r.jsonl").figures(), whole) << cut;
    const Finished merged = folder.run("minfilt merge r.jsonl --json");
    EXPECT_EQ(merged.figures(), whole) << cut;
    EXPECT_EQ(merged.err, "") << cut;
    EXPECT_EQ(folder.run("wc -l <r.jsonl").out, "13\n") << cut;
  }
}

TEST_F(Results, WhatIsRecordedIsNotRunAgain) {
  const Finished first = sweep("--json --results r.jsonl");
  const std::string recorded = folder.read("r.jsonl");
  EXPECT_EQ(sweep("--json --results r.jsonl --threads 1").out, first.out);  // Even the seconds.
  EXPECT_EQ(folder.read("r.jsonl"), recorded);
}

TEST_F(Results, AKilledSweepGoesOnAndLeavesNoWorkerBehind) {
  for (const std::string engine : {"fast --input noise:200000", "systemc --input noise:1000"}) {
    const std::string slow = "minfilt sweep --json --taps 3 --vary product-format=4..19 --engine " + engine;
    const Finished killed = folder.run("rm -f r; touch r; " + slow + R"( --results "$PWD/r" & p=$!
        while (($(wc -l <r) < 3)); do :; done; kill -KILL $p; wait $p
        for i in {1..100}; do pgrep -f "[-]-results $PWD/r" >/dev/null || exit 0; sleep 0.1; done; exit 1)");
    EXPECT_EQ(killed.status, 0);
    const Finished resumed = folder.run(slow + " --results r");
    EXPECT_THAT(resumed.err, HasSubstr("already holds"));
    EXPECT_EQ(resumed.figures(), folder.run(slow).figures());
  }
}

TEST_F(Results, ADamagedLineIsNeverBelieved) {
  const std::string whole = sweep("--json --results r.jsonl").figures();
  folder.run(R"(sed -i '/"index":0,/s/"multipliers":6/"multipliers":5/' r.jsonl)");
  const Finished merged = folder.run("minfilt merge r.jsonl");
  EXPECT_EQ(merged.status, 2);
  EXPECT_THAT(merged.err, HasSubstr("does not match its checksum"));
  EXPECT_EQ(sweep("--json --results r.jsonl").figures(), whole);
}

TEST_F(Results, ANumberThatItsFieldCannotHoldIsRefused) {
  for (const std::string number : {"1e43", "-1", "1.5"}) {
    const std::string front = R"({"minfilt_results":1,"points":1,"shard":[0,)" + number + "]";
    folder.write("r.jsonl", fmt::format("{},\"crc64\":\"{}\"}}\n", front, workbench::digest_of(front)));
    EXPECT_THAT(folder.run("minfilt merge r.jsonl").refusal(), HasSubstr("is no whole number")) << number;
  }
}

TEST_F(Results, AnotherStudysFileIsRefusedAndKept) {
  sweep("--results r.jsonl");
  const std::string recorded = folder.read("r.jsonl");
  for (const auto& [change, reason] : {std::pair("--seed 2", "it does not set --seed"),
                                       {"--weights 3,-5,7,1", "its --weights is '3,-5,7,2'"},
                                       {"--vary rounding=rnd", "it varies algorithm, product-format, outputs, not"},
                                       {"--shard 0/2", "holds the whole sweep"}}) {
    EXPECT_THAT(sweep(std::string("--results r.jsonl ") + change).refusal(), HasSubstr(reason));
  }
  folder.run("cp x.txt same.txt; sed -i 1s/-300/-301/ x.txt");
  EXPECT_THAT(sweep("--results r.jsonl").refusal(), HasSubstr("another file for --input"));
  EXPECT_EQ(sweep("--results r.jsonl --input same.txt").status, 0);
  EXPECT_EQ(folder.read("r.jsonl"), recorded);

  folder.write("notes.txt", "mine");
  EXPECT_THAT(sweep("--results notes.txt").refusal(), HasSubstr("not a file of results"));
  EXPECT_EQ(folder.read("notes.txt"), "mine");
  folder.run(R"(tr '\n' '\r' <r.jsonl >mangled)");
  EXPECT_THAT(sweep("--results mangled").refusal(), HasSubstr("not a file of results"));
  EXPECT_THAT(sweep("--results x.txt").refusal(), HasSubstr("would overwrite"));
  folder.write("new.jsonl", "{\"minfilt_results\":3,\"more\":1}\n");
  EXPECT_THAT(sweep("--results new.jsonl").refusal(), HasSubstr("use a later release"));
}

TEST_F(Results, AFileThatChangesEndsTheSweepAndSpoilsNoRow) {
  folder.run("mkdir old; echo 3,-5,7 >old/w.txt; cp x.txt $SOURCE/devices/xc7.toml $SOURCE/examples/kara*.toml old");
  // The stand-in for Yosys makes the change in the middle of the second point.
  folder.write("yosys",
               "#!/bin/sh\nmkdir first 2>/dev/null || eval \"$CHANGE\" 2>/dev/null\necho '\"num_cells_by_type\"'\n");
  const std::string study =
      "PATH=.:$PATH minfilt sweep --input x.txt --weights w.txt --algorithm karatsuba-3.toml --device xc7.toml "
      "--synthesize --vary product-format=6..9 --results r --csv out.csv ";
  const std::string fresh = "chmod +x yosys; rm -rf first r out.csv; cp old/* .; ";
  ASSERT_EQ(folder.run(fresh + study).status, 0);
  const std::string whole = folder.read("out.csv");
  for (const auto& [name, change, options] :
       {std::tuple("x.txt", "seq 99 >x.txt", "--threads 1"),
        {"x.txt", "seq 99 >new; mv new x.txt", "--threads 2 --engine systemc"},
        {"x.txt", "seq 99 >x.txt", "--threads 1 --input - <x.txt"},
        {"w.txt", "cp -p w.txt was; echo 3,-5,8 >w.txt; touch -r was w.txt", "--threads 1"},
        {"karatsuba-3.toml", "rm karatsuba-3.toml", "--threads 2"},
        {"xc7.toml", "echo cut >xc7.toml", "--threads 2 --engine systemc"}}) {
    const Finished changed = folder.run(fmt::format("{}CHANGE='{}' {}{}", fresh, change, study, options));
    const bool is_redirected = std::string_view(options).find('<') != std::string_view::npos;
    EXPECT_THAT(changed.refusal(), HasSubstr(fmt::format("{}: the file changed", is_redirected ? "input" : name)));
    EXPECT_EQ(folder.read("out.csv"), "") << change;
    EXPECT_LE(std::stoi(folder.run("wc -l <r").out), 2) << change;
    EXPECT_THAT(folder.run(study + options).refusal(), testing::AnyOf(HasSubstr("another study"), HasSubstr(name)));
    EXPECT_EQ(folder.run("cp old/* .; " + study + options).status, 0) << change;
    EXPECT_EQ(folder.read("out.csv"), whole) << change;
  }
}

TEST_F(Results, MergeOverwritesNoFileOfTheStudy) {
  folder.write("a/c.toml", "input = 'x.txt'\nweights = 'w.txt'\nalgorithm = 'm.toml'\nvary = ['device=asic,d.toml']\n");
  const Finished swept = folder.run(R"(cp x.txt a; cd a; echo 3,-5,7 >w.txt
      cp $SOURCE/devices/xc7.toml d.toml; cp $SOURCE/examples/karatsuba-3.toml m.toml; cp -r . ../b
      minfilt sweep c.toml --shard 0/2 --results ../0 && cd ../b && minfilt sweep c.toml --shard 1/2 --results ../1)");
  ASSERT_EQ(swept.status, 0);
  for (const std::string name : {"c.toml", "x.txt", "w.txt", "m.toml", "d.toml"}) {
    folder.run("echo '# edited' >>b/" + name);
    EXPECT_THAT(folder.run("minfilt merge 0 1 --csv a/" + name).refusal(), HasSubstr("would overwrite")) << name;
    EXPECT_THAT(folder.run("cat 0 1 | minfilt merge - --html b/" + name).refusal(), HasSubstr("would overwrite"));
  }
  EXPECT_THAT(folder.run("minfilt merge 0 1 --results a/x.txt").refusal(), HasSubstr("not a file of results"));
  EXPECT_THAT(folder.run("mv a/w.txt moved; minfilt merge 0 1 --csv moved").refusal(),
              HasSubstr("the study's --weights"));
  EXPECT_THAT(folder.run("mv a c; cd c; minfilt merge ../0 ../1 --csv c.toml").refusal(),
              HasSubstr("the study's config"));
  EXPECT_EQ(folder.run("minfilt merge 0 1 --csv m.csv && minfilt merge 0 1 --csv m.csv").status, 0);
}

TEST_F(Results, APipeCountsByItsContent) {
  const std::string piped = " | " + command + "--input - --results r.jsonl";
  EXPECT_EQ(folder.run("seq 9999" + piped).status, 0);
  EXPECT_EQ(folder.run("seq 9999" + piped).status, 0);
  EXPECT_THAT(folder.run("seq 10000" + piped).refusal(), HasSubstr("another file for --input"));
}

TEST_F(Results, MergedShardsEqualTheWholeSweepInAnyOrderAndWithRepeats) {
  const Finished whole = sweep("--csv whole.csv");
  for (const int count : {4, 13}) {  // Of four, one has only failures; of thirteen, one is empty.
    folder.run("rm -f *.jsonl");
    run_shards(count);
    EXPECT_EQ(folder.run("minfilt merge 3.jsonl *.jsonl 0.jsonl --csv merged.csv --results all").out, whole.out);
    EXPECT_EQ(folder.read("merged.csv"), folder.read("whole.csv"));
    EXPECT_EQ(folder.run("cat *.jsonl | minfilt merge - --json").figures(), sweep("--json").figures());
  }
  EXPECT_THAT(sweep("--results all").err, HasSubstr("12 of 12 points"));
}

TEST_F(Results, MergeNamesWhatIsMissing) {
  run_shards(4);
  folder.run("head -n 3 2.jsonl >part.jsonl");
  EXPECT_THAT(folder.run("minfilt merge 0.jsonl part.jsonl --csv m.csv").refusal(),
              HasSubstr("5 of 12 points; missing: shards 1/4, 3/4; unfinished: shard 2/4 (2 of 3 points)"));
  sweep("--shard 1/4 --results other.jsonl --convolve");
  EXPECT_THAT(folder.run("minfilt merge 0.jsonl other.jsonl").refusal(),
              HasSubstr("other.jsonl is from another study than 0.jsonl"));
  EXPECT_THAT(folder.run("minfilt merge").refusal(), HasSubstr("name the files"));
  EXPECT_THAT(sweep("--shard 4/4").refusal(), HasSubstr("0/4 to 3/4"));
}

TEST_F(Results, EveryKindOfPointComesBackAsItWent) {
  for (const std::string study :
       {"--taps 3x2 --input noise:9x9 --vary algorithm=minimal,symmetric,toom-cook --vary nesting=full,rows --vary "
        "stride=1,2x1 --device xc7",
        "--taps 5 --input worst-case --vary algorithm=ffa,toom-cook --vary product-format=exact,Q1.5:rnd:sat "
        "--bake-weights",
        "--vary algorithm=$SOURCE/examples/karatsuba-3.toml --vary no-reference=true,false --weights lowpass:0.3",
        "--weights 1,-1 --input 5,5,5 --vary preadd-format=1 --algorithm direct"}) {
    const Finished direct = folder.run("rm -f r; minfilt sweep --json --results r --csv a.csv " + study);
    EXPECT_EQ(folder.run("minfilt merge r --json --csv b.csv").out, direct.out) << study;
    EXPECT_EQ(folder.read("b.csv"), folder.read("a.csv"));
  }
}

TEST_F(Results, Version1Opens) {
  const Finished merged = folder.run("minfilt merge $SOURCE/tests/fuzz/corpus/results/version-1 --json");
  EXPECT_EQ(merged.json("/points/0/samples/checksum"), R"("19")");  // The outputs are 19 and 0.
  EXPECT_EQ(merged.json("/points/0/vary"), R"({"outputs":"2"})");
  EXPECT_THAT(merged.json("/points/1/failure"), HasSubstr("gives 2 outputs"));
}

TEST_F(Results, SlurmRunsTheShardsAndThenTheMerge) {
  const Finished ready = folder.run("$SOURCE/scripts/with_slurm.sh true");
  if (ready.err.find("would not listen on loopback") != std::string::npos) GTEST_SKIP() << ready.err;
  ASSERT_EQ(ready.status, 0) << ready.err;
  folder.write("it's 5%j $(here)/study.toml",
               "input = '../x.txt'\nweights = [3, -5, 7, 2]\ncsv = 'merged.csv'\nresults = 'all.jsonl'\n"
               "vary = ['algorithm=minimal,toom-cook', 'product-format=6..8', 'outputs=2,3']\n");
  folder.write(
      "job.sh",
      R"(cd it*/ && minfilt sweep study.toml --slurm 3 --html page.html --slurm-options '--time=5 --comment="a b" -Qa 0-2%1' --json
      minfilt sweep study.toml --slurm 3 --results other.jsonl --slurm-options=--partition=none
      while jobs=$(squeue -h) && [ -n "$jobs" ]; do sleep 0.1; done)");
  const Finished cluster = folder.run("$SOURCE/scripts/with_slurm.sh timeout 120 sh job.sh");
  EXPECT_EQ(cluster.json("/slurm/log"), R"("all.jsonl.shards/merge.log")");
  EXPECT_THAT(cluster.err, HasSubstr("invalid partition"));
  const Finished whole = sweep("--csv whole.csv");
  EXPECT_EQ(folder.run("cat it*/all.jsonl.shards/merge.log").out, whole.out);
  EXPECT_EQ(folder.run("cat it*/merged.csv").out, folder.read("whole.csv"));
  EXPECT_EQ(folder.run("minfilt merge it*/all.jsonl --json").figures(), sweep("--json").figures());
  EXPECT_THAT(folder.run("cat it*/page.html").out, HasSubstr("<svg"));
}

TEST_F(Results, SlurmOptionsGoToTheJobThatTheyAreFor) {
  // The stand-in notes what follows --parsable, the name and the log.
  folder.write("sbatch", "#!/bin/bash\necho \"${@:4:$#-4}$SBATCH_ARRAY_INX\" >>calls; echo 7\n");
  const auto submit = [this](const std::string& options) {
    return folder.run("chmod +x sbatch; rm -rf calls *.shards; SBATCH_ARRAY_INX=0-9 PATH=.:$PATH " + command +
                      "--slurm 4 " + options);
  };
  for (const auto& [options, shards, merge] :
       {std::tuple("'--array=0-3%1'", "--array=0-3%1", ""),
        {"'--array 0-3%1 -t 5'", "--array=0-3%1 -t 5", " -t 5"},
        {"'-a 0-3%2'", "--array=0-3%2", ""},
        {"'-Ha0-3%2'", "--array=0-3%2 -H", " -H"},
        {"'--arr=%3'", "--array=0-3%3", ""},
        {"'-a0-19%2' --slurm 20", "--array=0-11%2", ""},
        {"'-d afterok:5 -o my.log --error=e'", "--array=0-3 --dependency=afterok:5 --output=my.log --error=e", ""},
        {"'--wait --quiet --wait-all-nodes=1'", "--array=0-3 --wait-all-nodes=1", " --wait --wait-all-nodes=1"},
        {"'-c 8' --threads 2", "--array=0-3 --cpus-per-task=2 -c 8", " -c 8"}}) {
    EXPECT_EQ(submit(std::string("--slurm-options ") + options).err, "");
    EXPECT_EQ(folder.read("calls"), fmt::format("{}\n--dependency=afterany:7{}\n", shards, merge));
  }
  for (const auto& [options, reason] : {std::pair("--slurm-options --array=0-9%1", "so it is 0-3, not '0-9'"),
                                        {"--slurm-options=-a", "-a needs a value"},
                                        {"--slurm-options --wrap=true", "leave it out"},
                                        {"--slurm-options '-o x.txt'", "would overwrite the file of --input"},
                                        {"--csv sweep.jsonl", "would overwrite the file of --results"}}) {
    EXPECT_THAT(submit(options).refusal(), HasSubstr(reason));
    EXPECT_EQ(folder.read("calls"), "");
  }
  for (const std::string name : {"sweep.sh", "merge.log", "3.log"}) {
    folder.write("r.shards/" + name, "1\n2\n3\n4\n5\n");
    EXPECT_THAT(folder.run("PATH=.:$PATH " + command + "--slurm 4 --results r --input r.shards/" + name).refusal(),
                HasSubstr("would overwrite the file of --input"));
  }
}

TEST_F(Results, SlurmRefusesWhatItsJobsCouldNotDo) {
  EXPECT_THAT(sweep("--slurm 2 --input -").refusal(), HasSubstr("--input is a pipe"));
  EXPECT_THAT(sweep("--slurm 2 --csv -").refusal(), HasSubstr("name a file"));
  EXPECT_THAT(sweep("--slurm 2 --shard 0/2").refusal(), HasSubstr("leave --shard out"));
  EXPECT_THAT(sweep("--slurm 2 --input none.wav").refusal(), HasSubstr("none.wav: cannot open"));
  EXPECT_THAT(folder.run("PATH=${PATH%%:*} " + command + "--slurm 2").refusal(), HasSubstr("needs sbatch"));
}

}  // namespace
}  // namespace minfilt::test
