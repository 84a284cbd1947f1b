#include <algorithm>
#include <numeric>

#include "checks.hpp"
#include "quantree/quantization/source.hpp"

namespace quantree {

Data::Data(Points rows, Vector weights) : rows_(std::move(rows)), weights_(std::move(weights)) {
  if (rows_.rows() == 0) refuse("the data has no rows");
  check_dim(dim());
  check_coordinates(rows_of(rows_), "the data");
  if (weights_.size() == 0) return;
  if (weights_.size() != rows_.rows()) {
    refuse("the data has {} rows, but {} weights", rows_.rows(), weights_.size());
  }
  for (Size i = 0; i < weights_.size(); ++i) {
    if (!(weights_[i] >= 0 && weights_[i] <= kMaxCoordinate)) {
      refuse("the weight of row {} is {}, but a weight must be from 0 to 1e150", i + 1,
             weights_[i]);
    }
  }
  cumulative_.resize(weights_.size());
  std::partial_sum(weights_.begin(), weights_.end(), cumulative_.begin());
  if (cumulative_.back() == 0) refuse("all the weights of the data are zero");
}

void Data::sample(Random& random, std::span<double> points) const {
  for (double* point = points.data(); point < points.data() + points.size(); point += dim()) {
    // The mass drawn is in (0, total], so a row without weight is never the first to reach it.
    const Size row =
        cumulative_.empty()
            ? static_cast<Size>(random.uniform() * static_cast<double>(rows_.rows()))
            : std::ranges::lower_bound(cumulative_, (1 - random.uniform()) * cumulative_.back()) -
                  cumulative_.begin();
    std::copy_n(&rows_(row, 0), dim(), point);
  }
}

}  // namespace quantree
