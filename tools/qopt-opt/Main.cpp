//===- Main.cpp - Rewrites queries ----------------------------------------===//

#include "qopt/Driver/OptMain.h"

int main(int Argc, char **Argv) { return qopt::runOptMain(Argc, Argv); }
