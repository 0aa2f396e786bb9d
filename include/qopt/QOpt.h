//===- QOpt.h - All of qopt's stable C++ interface ------------------------===//
//
// This header and those that it reaches are the ones that are installed.
// docs/embedding.md and docs/writing-a-pass.md explain them.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_QOPT_H
#define QOPT_QOPT_H

#include "qopt/Analysis/MetaView.h"
#include "qopt/Driver/OptMain.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/Driver/Projection.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Meta/Database.h"
#include "qopt/Pass/Plugin.h"

#endif // QOPT_QOPT_H
