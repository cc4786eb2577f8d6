#include "workbench/cli/command_line.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <filesystem>
#include <set>

#include "models/numeric/text.h"

namespace minfilt::workbench {
namespace {

constexpr const char* kOverview = R"(Cycle- and bit-accurate models of minimal-filtering (Winograd-style) datapaths.
)";

constexpr const char* kOverviewFooter = R"(Examples:
  minfilt show --taps 5
  minfilt run --weights 3,1,1 --input 5,-3,7,2 --output -
  minfilt run --weights lowpass:0.2 --taps 11 --weight-format Q1.15 --input speech.wav --output out.txt
  minfilt sweep --taps 11 --vary algorithm=minimal,direct --vary product-format=12..20
  minfilt optimize --weights lowpass:0.2 --taps 11 --min-sqnr 60 --html answer.html
  minfilt export verilog --taps 11 --to fir
  minfilt net model.onnx --input images.npy --labels labels.npy --word-length 8

'minfilt COMMAND --help' lists a command's options.
Exit status: 0 done, 1 a check failed or no design meets the budget, 2 bad input.)";

constexpr const char* kFormatsNote =
    R"(A FORMAT is int16, uint8, Q1.15 (the sign bit counts), UQ0.8, sc_fixed<16,1,SC_RND,SC_SAT> (or its ap_ or ac_
form), sfix16_En15, a bare 12 or exact. Modes may follow: Q1.15:rnd:sat. In a filter, a bare width cannot overflow;
in a network, it is fitted to the images, and saturates.
Every option is also a key of the config file, and the command line wins.

)";

struct CommandHelp {
  Command command;
  const char* summary;
  const char* examples;
};

constexpr std::array<CommandHelp, 7> kCommands{{
    {Command::Run, "Stream one input through one design",
     "  minfilt run --weights 3,1,1 --input 5,-3,7,2 --coeff-format int4 --output -\n"
     "  minfilt run --weights fir.coe --input speech.wav --convolve --output out.txt\n"
     "  minfilt run --engine fast --taps 11 --input noise:100000000 --product-format 24:rnd\n"
     "  minfilt run --engine tlm --taps 11 --bus-width 64 --memory-latency 20\n"
     "  minfilt run --taps 7 --input noise:1000 --output-stalls 0.3 --vcd wave.vcd\n"
     "  minfilt run configs/minimal-11.toml --product-format 20 --json"},
    {Command::Show, "Describe a design: matrices, formats, resources and cost",
     "  minfilt show --taps 11\n"
     "  minfilt show --taps 3 --device xc7 --synthesize\n"
     "  minfilt show --taps 3 --input-format int8 --weight-format int8 --netlist"},
    {Command::Sweep, "Run every combination of some keys' values",
     "  minfilt sweep --vary taps=3..11:2 --vary algorithm=minimal,direct\n"
     "  minfilt sweep --taps 11 --vary product-format=12..20 --vary rounding=trn,rnd --csv study.csv\n"
     "  minfilt sweep study.toml --device xc7 --results study.jsonl --html study.html\n"
     "  minfilt sweep study.toml --slurm 100 --results study.jsonl --csv study.csv"},
    {Command::Merge, "Join the results of a sharded sweep",
     "  minfilt sweep study.toml --shard 0/2 --results 0.jsonl\n"
     "  minfilt sweep study.toml --shard 1/2 --results 1.jsonl\n"
     "  minfilt merge 0.jsonl 1.jsonl --csv study.csv --html study.html"},
    {Command::Optimize, "Find the cheapest filter inside an error budget, or the fastest network that fits a chip",
     "  minfilt optimize --weights lowpass:0.2 --taps 11 --min-sqnr 60 --html answer.html\n"
     "  minfilt optimize --weights fir.coe --input speech.wav --min-sqnr 70 --minimize dsp --device xc7 --save "
     "best.toml\n"
     "  minfilt optimize model.onnx --input images.npy --labels labels.npy --device xc7 --clock 100MHz \\\n"
     "    --budget dsp=220,block-rams=280,logic=53200 --max-accuracy-loss 1 --save best.toml"},
    {Command::Export, "Write a design as Verilog with a testbench, or as a diagram",
     "  minfilt export verilog --taps 11 --name fir --to fir && make -C fir test\n"
     "  minfilt export verilog --weights fir.coe --input speech.wav --bake-weights --to fir\n"
     "  minfilt export verilog model.onnx --only-layer conv2 --input images.npy --word-length 8 --to conv2\n"
     "  minfilt export verilog model.onnx best.toml --to accelerator && make -C accelerator test SIM=verilator\n"
     "  minfilt export svg --taps 5 --to minimal-5.svg\n"
     "  minfilt export dot --taps 3x3 --to -\n"
     "  minfilt export device --device xc7 --to my-device.toml"},
    {Command::Net, "Run an ONNX network's convolutions on the datapaths",
     "  minfilt net model.onnx --parallel-inputs 4 --parallel-outputs 8 --device xc7\n"
     "  minfilt net model.onnx --input images.npy --labels labels.npy --word-length 8\n"
     "  minfilt net model.onnx --accelerator pipeline --parallel-inputs 2 --parallel-outputs 2 --clock 100MHz\n"
     "  minfilt net model.onnx --input cat.png --input-scale 1/255 --layer 0:algorithm=direct --output scores.npy\n"
     "  minfilt net model.onnx --input images.npy --labels labels.npy --html study.html \\\n"
     "    --vary algorithm=direct,minimal,toom-cook --vary operand-width=4..12 --rounding rnd"},
}};

const char* title_of(Option::Group group) {
  constexpr std::array<const char*, 7> kTitles{"Design",
                                               "Formats",
                                               "Stimulus",
                                               "Reading files",
                                               "Results",
                                               "The platform of --engine tlm",
                                               "A filter's specification"};
  return kTitles.at(static_cast<size_t>(group));
}

void add_command(CLI::App& program, const CommandHelp& help) {
  CLI::App* command = program.add_subcommand(to_string(help.command), help.summary)->allow_extras();
  const bool merges = help.command == Command::Merge;
  command->footer(std::string(merges ? "" : kFormatsNote) + "Examples:\n" + help.examples);
  if (help.command == Command::Export) command->add_option("WHAT", "verilog, svg, dot or device")->type_name("");
  if (help.command == Command::Export || help.command == Command::Optimize)
    command->add_option("MODEL", "for a network, in place of a filter: an ONNX file")->type_name("");
  if (help.command == Command::Net) command->add_option("MODEL", "an ONNX file")->type_name("");
  if (merges) {
    command->add_option("FILE", "what sweeps wrote with --results")->type_name("")->expected(0, -1)->allow_extra_args();
  } else {
    command->add_option("CONFIG", "a TOML file of options")->type_name("");
  }
  for (const Option& option : all_options()) {
    CLI::Option* parser =
        option.is_flag() ? command->add_flag("--" + option.name) : command->add_option("--" + option.name);
    parser->description(option.help_in(help.command))
        ->type_name(option.value_name)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    // Another command's option is parsed but hidden, so that the message can say where it belongs.
    parser->group(option.serves(help.command) ? title_of(option.group) : "");
  }
}

void refuse_extras(const std::vector<std::string>& extras) {
  for (const std::string& extra : extras) {
    if (extra.size() < 2 || extra.front() != '-' || extra == "--") continue;
    const std::string option = extra.substr(0, extra.find('='));
    const std::string name = option.substr(std::min(option.find_first_not_of('-'), option.size()));
    throw Error("unknown option " + detail::quote(option) + option_suggestion(name, "--"));
  }
  for (const std::string& extra : extras) {
    if (extra != "--")
      throw Error("unexpected argument " + detail::quote(extra) +
                  "; give one config, and put a value with spaces in quotes");
  }
}

/// A unit that a space has parted from its number would be taken for a file.
void refuse_lone_units(const CLI::App& parsed) {
  for (const char* name : {"MODEL", "CONFIG"}) {
    const CLI::Option* file = parsed.get_option_no_throw(name);
    if (file == nullptr || file->count() == 0) continue;
    const std::string& word = file->results().front();
    const std::set<std::string> units{"hz", "khz", "mhz", "ghz", "ksps", "msps", "gsps", "ns", "db"};
    std::error_code ignored;
    if (units.count(detail::lower_case(word)) > 0 && !std::filesystem::exists(word, ignored))
      throw Error(detail::quote(word) + " stands alone; write a unit right behind its number, such as 48" + word);
  }
}

ExportKind export_kind_of(const CLI::App& parsed) {
  const std::vector<std::string> kinds = export_kind_names();
  const CLI::Option* kind = parsed.get_option("WHAT");
  if (kind->count() == 0) throw Error("say what to export: " + detail::list_choices(kinds));
  return static_cast<ExportKind>(detail::choose("kind of export", kind->results().front(), kinds));
}

void read_options(const CLI::App& parsed, Call& call) {
  for (const Option& option : all_options()) {
    for (const std::string& value : parsed.get_option("--" + option.name)->results()) {
      const bool may_have_dashes = option.value == Option::Value::Axes || option.name == "slurm-options";
      if (option.serves(call.command) && !may_have_dashes && detail::starts_with(value, "--"))
        throw Error("--" + option.name + " needs a value: " + option.help_in(call.command));
      call.set(option.name, value);
    }
  }
}

}  // namespace

std::variant<Call, std::string> parse_command_line(std::vector<std::string> arguments) {
  if (!arguments.empty() && arguments.front() == "--complete") {
    std::string lines;
    for (const std::string& word : completions({arguments.begin() + 1, arguments.end()})) lines.append(word) += '\n';
    return lines;
  }

  CLI::App program(kOverview, "minfilt");
  program.get_formatter()->column_width(32);
  program.set_version_flag("--version", "minfilt " MINFILT_VERSION);
  program.require_subcommand(0, 1);
  std::vector<std::string> names;
  for (const CommandHelp& help : kCommands) {
    add_command(program, help);
    names.push_back(to_string(help.command));
  }
  program.footer(kOverviewFooter);

  if (arguments.empty())
    throw Error("give a command: " + detail::list_choices(names) + "; 'minfilt --help' shows examples");
  if (arguments.front() == "help") {
    arguments.erase(arguments.begin());
    arguments.emplace_back("--help");
  }
  Call call;
  if (std::string& first = arguments.front(); first != "--help" && first != "-h" && first != "--version") {
    call.command = kCommands.at(detail::choose("command", first, names)).command;
    first = to_string(call.command);
  }
  call.arguments = arguments;
  try {
    std::reverse(arguments.begin(), arguments.end());  // CLI11 takes them from the back.
    program.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    return program.help();
  } catch (const CLI::CallForVersion& version) {
    return std::string(version.what()) + '\n';
  } catch (const CLI::ParseError& error) {
    throw Error(std::string(error.what()) + "; see 'minfilt " + to_string(call.command) + " --help'");
  }

  const CLI::App& parsed = *program.get_subcommand(to_string(call.command));
  refuse_extras(parsed.remaining());
  refuse_lone_units(parsed);
  if (call.command == Command::Export) call.export_kind = export_kind_of(parsed);
  if (call.command == Command::Export || call.command == Command::Optimize) {
    if (const CLI::Option* file = parsed.get_option("MODEL"); file->count() > 0)
      call.set_first_file(file->results().front(),
                          parsed.get_option("CONFIG")->count() + parsed.get_option("--only-layer")->count() > 0);
  }
  if (call.command == Command::Net) {
    const CLI::Option* model = parsed.get_option("MODEL");
    if (model->count() == 0) throw Error("say which network to run: minfilt net MODEL.onnx");
    call.model_path = model->results().front();
  }
  read_options(parsed, call);
  if (call.command == Command::Merge) {
    call.shard_paths = parsed.get_option("FILE")->results();
  } else if (const CLI::Option* config = parsed.get_option("CONFIG"); config->count() > 0) {
    call.config_path = config->results().front();
  }
  return call;
}

}  // namespace minfilt::workbench
