//===- ChooseLanguage.h - The language of a query that does not name one --===//

#ifndef QOPT_DRIVER_CHOOSELANGUAGE_H
#define QOPT_DRIVER_CHOOSELANGUAGE_H

#include "qopt/Pass/PassContext.h"

namespace qopt {

/// What a query is to run on.
enum class DataKind { Unknown, Documents, Database };

struct LanguageChoice {
  StringRef Name;
  /// Neither -x nor the file's extension told.
  bool IsGuess = false;

  /// What to add to an error that a guess may have caused.
  std::vector<Diagnostic> explain(const Options &Opts,
                                  const SourceFile &Source) const;
};

/// As getLanguageName(). Where that cannot tell, it goes by \p RunsOn, by what
/// is \p Loaded, by the other options, and by the text.
Expected<LanguageChoice> chooseLanguage(const Options &Opts,
                                        const SourceFile &Source,
                                        const Resources &Loaded,
                                        DataKind RunsOn = DataKind::Unknown);

} // namespace qopt

#endif // QOPT_DRIVER_CHOOSELANGUAGE_H
