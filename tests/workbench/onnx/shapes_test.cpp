#include <gmock/gmock.h>

#include "tests/workbench/onnx/onnx_models.h"

namespace minfilt::test {
namespace {

using GraphShapes = OnnxModels;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

TEST_F(GraphShapes, NeedNoWeights) {
  build(R"(
nodes = [N('Conv', 'x w', 'aside'), N('Transpose', 'turned', 'v'), N('Add', 'x other', 'sum'), N('Conv', 'sum v', 'c'),
         N('Shape', 'other', 's'), N('Reshape', 'x s', 'unused'), N('Relu', 'c')]
made = model(nodes, x=('n', 2, 6, 6), inputs=[declare('turned', (3, 3, 2, 5)), declare('other', (1, 2, 6, 6))],
             w=R(4, 2, 1, 1))
onnx.save(made, 'm.onnx', save_as_external_data=True, location='gone.bin', size_threshold=0)
os.remove('gone.bin')
)");
  if (!is_built()) return;
  tb::InputFile file(folder_.path("m.onnx"));
  const workbench::Model model(file);
  std::vector<bool> are_parameters;
  for (const workbench::ModelInput& input : model.inputs()) are_parameters.push_back(input.is_parameter);
  EXPECT_THAT(are_parameters, ElementsAre(false, true, false));
  EXPECT_EQ(model.inputs()[0].shape, (tb::Dimensions{-1, 2, 6, 6}));
  EXPECT_THAT(model.data_files(), ElementsAre(testing::EndsWith("/gone.bin")));

  const workbench::Graph graph = prepare("m", workbench::Purpose::Shapes);
  ASSERT_EQ(graph.convolutions().size(), 2U);
  EXPECT_EQ(graph.convolutions()[0].name, "aside");
  EXPECT_EQ(graph.convolutions()[1].shape.weight_count(), 90);
  EXPECT_TRUE(graph.convolutions()[1].weights.empty());
  EXPECT_THAT(graph.output_shape(), ElementsAre(1, 5, 4, 4));
  EXPECT_TRUE(warnings_.given().empty());
  EXPECT_THAT(refusal("m"), HasSubstr("tensor 'w': its external data 'gone.bin' is missing"));
}

TEST_F(GraphShapes, AreFoundBehindUnsupportedOperators) {
  build(R"(
w, conv = R(3, 2, 3, 3), N('Conv', 't w')
save('inferred', [N('Shape', 'x', 's'), N('Div', 's part', 'times'), N('Tile', 'x times', 'r'),
                  N('Sin', 'r', 't'), conv], w=w, part=I(1, 2, 3, 3))
foreign = N('Magic', 'x', 't', domain='com.example')
save('declared', [foreign, conv], w=w, known=[declare('t', ('n', 2, 9, 9))])
save('unknown', [foreign, conv], w=w)
save('malformed', [N('DepthToSpace', 'flat', 't', blocksize=2), conv], w=w, flat=R(2))
save('undefined', [N('Conv', 'x w', 't'), N('Magic', 't')], w=w)
save('none', [N('Sin')])
save('many', [N('Sin', 'x', 'a'), N('Sin', 'a', 'b'), N('Cos', 'b', 'c'), N('Conv', 'c cube', 'd'),
              N('Relu', 'd', domain='com.example')], w=w, cube=R(1, 1, 2, 2, 2))
)");
  if (!is_built()) return;
  EXPECT_EQ(prepare("inferred", workbench::Purpose::Shapes).convolutions().at(0).shape.across.size, 12);
  EXPECT_THAT(warnings_.given(), ElementsAre(AllOf(HasSubstr("not costed, and a run would be refused"),
                                                   HasSubstr("Sin (1 node, 't'), Tile (1 node, 'r')"))));
  EXPECT_EQ(prepare("declared", workbench::Purpose::Shapes).convolutions().at(0).shape.across.size, 9);
  for (const char* name : {"unknown", "malformed", "undefined", "none"})
    EXPECT_THAT(refusal(name, workbench::Purpose::Shapes), HasSubstr(": unsupported operators: ")) << name;
  EXPECT_THAT(refusal("inferred"), HasSubstr(": unsupported operators: "));
  EXPECT_THAT(refusal("many"), HasSubstr("many.onnx: unsupported operators: 3-D Conv (1 node, 'd'), Cos (1 "
                                         "node, 'c'), Sin (2 nodes, first 'a'), com.example.Relu (1 node, 'y');"));
}

}  // namespace
}  // namespace minfilt::test
