// The private module quantree._core. The package around it converts arguments and documents them.

#include "binding.hpp"
#include "quantree/core/error.hpp"

NB_MODULE(_core, module) {
  nanobind::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const quantree::Error& error) {
      PyErr_Format(PyExc_ValueError, "%s", error.what());  // Replaces bytes that are not UTF-8.
    }
  });
  module.attr("version") = QUANTREE_VERSION;
  quantree::bind_quantization(module);
  quantree::bind_search(module);
}
