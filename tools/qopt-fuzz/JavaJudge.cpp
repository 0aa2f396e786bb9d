//===- JavaJudge.cpp - Runs stylesheets on Saxon or Xalan, in one JVM -----===//
//
// utils/runners/SheetRunner.java is the other end, and explains the protocol.
//
//===----------------------------------------------------------------------===//

#include "JavaProcess.h"
#include "SheetCase.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

namespace {
class JavaJudge final : public SheetJudge {
public:
  explicit JavaJudge(std::unique_ptr<JavaProcess> Runner)
      : Runner(std::move(Runner)) {}

  Expected<std::vector<SheetOutcome>>
  run(const std::string &Sheet, ArrayRef<std::string> Documents) override;

private:
  std::unique_ptr<JavaProcess> Runner;
};
} // namespace

Expected<std::vector<SheetOutcome>>
JavaJudge::run(const std::string &Sheet, ArrayRef<std::string> Documents) {
  Expected<std::string> Reply =
      Runner->ask(Sheet + "\t" + llvm::join(Documents, "\t"));
  if (!Reply)
    return Reply.takeError();
  std::vector<SheetOutcome> Outcomes;
  for (StringRef Word : llvm::split(StringRef(*Reply).trim(), ' '))
    Outcomes.push_back({SheetOutcome::Ending(Word[0] - '0'),
                        Word.drop_front(2).str(), Word[1] == 'W'});
  return Outcomes;
}

Expected<std::unique_ptr<SheetJudge>> qopt::createJavaJudge(bool IsSaxon) {
  Expected<std::unique_ptr<JavaProcess>> Runner =
      IsSaxon ? JavaProcess::start("/usr/share/java/Saxon-HE.jar",
                                   QOPT_RUNNERS "SheetRunner.java")
              : JavaProcess::start(
                    "/usr/share/java/xalan2.jar:/usr/share/java/serializer.jar",
                    QOPT_RUNNERS "XalanSheetRunner.java");
  if (!Runner)
    return Runner.takeError();
  return std::make_unique<JavaJudge>(std::move(*Runner));
}
