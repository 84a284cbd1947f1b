// The private module quantree._core. The package around it converts arguments and documents them.

#include "binding.hpp"
#include "quantree/core/error.hpp"

NB_MODULE(_core, module) {
  nanobind::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const quantree::Error& error) {
      // Unlike PyErr_SetString, this replaces bytes that are not UTF-8.
      PyErr_Format(PyExc_ValueError, "%s", quantree::in_keywords(error.what()).c_str());
    }
  });
  module.attr("version") = std::string(quantree::version());
  quantree::bind_keywords(module);
  quantree::bind_quantization(module);
  quantree::bind_laws(module);
  quantree::bind_processes(module);
  quantree::bind_search(module);
}
