//===- AttributeText.h - An attribute's value, and how it is written ------===//

#ifndef QOPT_LIB_DRIVER_SHEETS_ATTRIBUTETEXT_H
#define QOPT_LIB_DRIVER_SHEETS_ATTRIBUTETEXT_H

#include "Driver/Sheets/MarkupFile.h"

namespace qopt {

class AttributeText {
public:
  explicit AttributeText(const xmlAttr *Attribute);

  StringRef getValue() const { return Value; }
  /// Whether the value is written in the file, where it can be changed.
  bool isWritten() const { return Written.isValid(); }
  SourceRange getWrittenRange() const { return Written; }
  /// Where the bytes \p InValue of the value are written.
  SourceRange locate(SourceRange InValue) const;
  /// \p NewValue as it must be written here. What it shares with the value
  /// keeps its line breaks and references. There is no result if it changes
  /// the text of a declared entity.
  std::optional<std::string> respell(StringRef NewValue) const;

private:
  /// A character, a line break or a reference.
  struct Unit {
    SourceRange InFile, InValue;
    bool IsDeclared;
  };

  const xmlAttr *Attribute;
  const MarkupFile &File;
  std::string Value;
  SourceRange Written;
  std::vector<Unit> Units;
};

} // namespace qopt

#endif // QOPT_LIB_DRIVER_SHEETS_ATTRIBUTETEXT_H
