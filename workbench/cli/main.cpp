#include "workbench/cli/commands.h"

int main(int argc, char** argv) {
  return minfilt::workbench::run_program({argv + 1, argv + argc});
}
