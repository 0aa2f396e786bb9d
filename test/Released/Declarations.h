//===- Declarations.h - The installed headers of version 0.1.0 ------------===//
//
// The files that include this one use each declaration of those headers, with
// the types that it had. They are compiled and linked, and never run.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TEST_RELEASED_DECLARATIONS_H
#define QOPT_TEST_RELEASED_DECLARATIONS_H

#include "qopt/Driver/OptMain.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/IR/Builder.h"
#include "qopt/IR/Node.h"
#include "qopt/IR/Nodes.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/IR/Type.h"
#include "qopt/Meta/Database.h"
#include "qopt/Pass/Bindings.h"
#include "qopt/Pass/Options.h"
#include "qopt/Pass/PassContext.h"
#include "qopt/Pass/PassManager.h"
#include "qopt/Pass/Plugin.h"
#include "qopt/QOpt.h"
#include "qopt/Schema/Catalogue.h"
#include "qopt/Schema/Dialect.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/LLVM.h"
#include "qopt/Support/Source.h"
#include "qopt/Target/Target.h"
#include "qopt/Transforms/BuiltinPasses.h"
#include <cstdlib>

/// Any value of type T.
template <typename T> T a() { std::abort(); }
/// Each compiles if what it is given can stand for a T.
template <typename T> void is(T) {}
template <typename T> void are(std::initializer_list<T>) {}

#endif // QOPT_TEST_RELEASED_DECLARATIONS_H
