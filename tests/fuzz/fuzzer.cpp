// The libFuzzer target for the reader that QUANTREE_READER names. It writes to the current folder.

#include "readers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  quantree::test::feed(QUANTREE_READER, {bytes, size});
  return 0;
}
