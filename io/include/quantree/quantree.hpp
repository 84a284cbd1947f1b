#pragma once

#include "quantree/core/error.hpp"
#include "quantree/io/files.hpp"
#include "quantree/io/process_files.hpp"
#include "quantree/nns/backends.hpp"
#include "quantree/nns/distance_index.hpp"
#include "quantree/nns/dynamic_index.hpp"
#include "quantree/nns/metric_index.hpp"
#include "quantree/quantization/kmeans.hpp"
#include "quantree/quantization/laws.hpp"
#include "quantree/quantization/optimize.hpp"
#include "quantree/quantization/sparse.hpp"
#include "quantree/quantization/stopping.hpp"
