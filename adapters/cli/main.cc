#include "adapters/cli/command.h"

int main(int argc, char** argv) {
  return capstock::Command::Main(argc, argv, [](capstock::Command capstock) {
    AddSolve(capstock);
    AddCompile(capstock);
    AddHistory(capstock);
    AddInit(capstock);
    AddNightly(capstock);
    AddBacktest(capstock);
    AddSimulate(capstock);
    AddDecide(capstock);
    AddPolicies(capstock);
    AddExplain(capstock);
    AddSweep(capstock);
    AddReport(capstock);
    AddExport(capstock);
    AddPull(capstock);
    AddLog(capstock);
  });
}
