#pragma once

#include "quantree/core/error.hpp"
#include "quantree/io/files.hpp"
#include "quantree/nns/backends.hpp"
#include "quantree/quantization/optimize.hpp"
