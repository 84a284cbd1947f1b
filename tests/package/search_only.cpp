#include <quantree/nns/backends.hpp>

int main() {
  const auto index = quantree::make_index(quantree::Points{{0, 0}, {3, 4}});
  return index->nearest(quantree::Points{{3, 3}}).indices(0, 0) == 1 ? 0 : 1;
}
