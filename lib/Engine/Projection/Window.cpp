//===- Window.cpp - The bytes of a document that are in view --------------===//

#include "Engine/Projection/Window.h"
#include "Engine/Scan/Scan.h"
#include <cstring>

using namespace qopt;

Window::Window(size_t Size) : UsualSize(Size), Bytes(Size + ScanPadding) {
  At = End = Bytes.data();
}

bool Window::refill(ByteSource &Source) {
  size_t Left = End - At, Size = Left;
  Dropped = getOffset(At);
  std::memmove(Bytes.data(), At, Left);
  if (Left > (Bytes.size() - ScanPadding) / 2)
    Bytes.resize(2 * Left + ScanPadding);
  // A huge tag is looked at anew after each refill, so each must double it.
  constexpr size_t HugeBytes = 128U << 10;
  size_t Count = 0;
  do {
    Count = Source.read(&Bytes[Size], Bytes.size() - ScanPadding - Size);
    Size += Count;
  } while (Count && Left > HugeBytes && Size < 2 * Left);
  Bytes[Size] = '>';
  At = Bytes.data();
  End = At + Size;
  return Size > Left;
}
