#include "tb/cli/commands.h"

int main(int argc, char** argv) {
  return minfilt::tb::run_program({argv + 1, argv + argc});
}
