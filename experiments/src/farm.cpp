// The leader sends a combination's number, and gets one reply for it: a product, or nothing if the
// work was stopped. An empty message from the leader means stop.

#include "farm.hpp"

#include <atomic>
#include <cstring>
#include <future>
#include <thread>
#include <utility>

namespace quantree {
namespace {

/// Four sizes, then the row and the warning as text, and the grid's own bytes.
std::string encode(const Product& product) {
  const std::string row = to_json(product.row);
  const Size size = product.grid ? product.grid->size() : 0;
  const Size dim = product.grid ? product.grid->dim() : 0;
  std::string message;
  const auto append = [&](const auto* values, Size count) {
    message.append(reinterpret_cast<const char*>(values), count * sizeof *values);
  };
  append(std::array{std::ssize(row), std::ssize(product.warning), size, dim}.data(), 4);
  message += row + product.warning;
  if (!product.grid) return message;
  append(product.grid->points().data(), size * dim);
  for (const Vector* values :
       {&product.grid->weights(), &product.grid->local_l2(), &product.grid->local_l1()})
    append(values->data(), size);
  return message;
}

Product decode(std::string_view message) {
  const auto take = [&](auto values) {
    const std::size_t bytes = values.size() * sizeof *values.data();
    std::memcpy(values.data(), message.data(), bytes);
    message.remove_prefix(bytes);
    return values;
  };
  const auto [row_length, warning_length, size, dim] = take(std::array<Size, 4>());
  Product product{record_from_json(take(std::string(row_length, 0))).value()};
  product.warning = take(std::string(warning_length, 0));
  if (size > 0)
    product.grid =
        Grid{take(Points(size, dim)), take(Vector(size)), take(Vector(size)), take(Vector(size))};
  return product;
}

/// The leader's view of the ranks. However it ends, it stops them and takes their last replies.
class Crew {
 public:
  Crew(Cluster& cluster, const Config& config)
      : cluster_(cluster), workbench_(config, {}), tasks_(cluster.ranks()) {}
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew() {
    stop_ = true;
    for (int rank = 1; rank < cluster_.ranks(); ++rank) cluster_.send(rank, "");
    for (int rank = 1; rank < cluster_.ranks(); ++rank) {
      if (tasks_[rank]) cluster_.receive(rank);
    }
  }

  [[nodiscard]] bool is_free(int rank) const { return !tasks_[rank]; }
  /// How far the leader's own combination has come.
  [[nodiscard]] double fraction() const { return tasks_[0] ? fraction_.load() : 0; }

  void assign(int rank, Size combination) {
    tasks_[rank] = combination;
    if (rank > 0) return cluster_.send(rank, std::to_string(combination));
    fraction_ = 0;
    own_ = std::async(std::launch::async, [this, combination] {
      return workbench_.run(combination, [this](double fraction) {
        fraction_ = fraction;
        return !stop_;
      });
    });
  }

  /// The combination and the product of a rank, if it has just finished.
  std::optional<std::pair<Size, Product>> collect(int rank) {
    if (is_free(rank)) return std::nullopt;
    if (rank == 0) {
      if (own_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return std::nullopt;
      return std::pair(*std::exchange(tasks_[0], {}), own_.get().value());
    }
    const auto reply = cluster_.poll(rank);
    if (!reply) return std::nullopt;
    const Size combination = *std::exchange(tasks_[rank], {});
    return std::pair(combination, decode(*reply));
  }

  /// Sleeps briefly, or until the leader's own combination is done.
  void pause() {
    const std::chrono::milliseconds time(cluster_.ranks() > 1 ? 2 : 50);
    tasks_[0] ? static_cast<void>(own_.wait_for(time)) : std::this_thread::sleep_for(time);
  }

 private:
  Cluster& cluster_;
  Workbench workbench_;
  std::vector<std::optional<Size>> tasks_;
  std::atomic<bool> stop_ = false;
  std::atomic<double> fraction_ = 0;
  std::future<std::optional<Product>> own_;  ///< Last, as its destructor waits for the thread.
};

}  // namespace

void farm_out(Cluster& cluster, const Config& config, const std::vector<Size>& combinations,
              const Watcher& watcher, const std::function<void(Size, Product)>& keep) {
  Crew crew(cluster, config);
  auto next = combinations.begin();
  for (std::size_t left = combinations.size(); left > 0 && watcher(crew.fraction());) {
    for (int rank = 0; rank < cluster.ranks(); ++rank) {
      if (auto done = crew.collect(rank)) {
        keep(done->first, std::move(done->second));
        --left;
      }
      if (crew.is_free(rank) && next != combinations.end()) crew.assign(rank, *next++);
    }
    if (left > 0) crew.pause();
  }
}

void work_for_leader(Cluster& cluster, const Config& config) {
  Workbench workbench(config, {});
  bool stopped = false;
  for (std::string task; !stopped && !(task = cluster.receive(0)).empty();) {
    const auto product = workbench.run(std::stoll(task), [&](double /*fraction*/) {
      stopped = stopped || cluster.poll(0);
      return !stopped;
    });
    cluster.send(0, product ? encode(*product) : "");
  }
}

}  // namespace quantree
