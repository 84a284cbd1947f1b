#pragma once

// Hands the combinations of an experiment to ranks as they come free.

#include "cluster.hpp"
#include "workbench.hpp"

namespace quantree {

/// On the leader: runs the combinations until `watcher` stops them, and passes each product to
/// `keep`. Both are called on this thread. The leader takes its share of the work on another.
void farm_out(Cluster& cluster, const Config& config, const std::vector<Size>& combinations,
              const Watcher& watcher, const std::function<void(Size, Product)>& keep);

/// On the other ranks: runs what the leader sends, until it has no more.
void work_for_leader(Cluster& cluster, const Config& config);

}  // namespace quantree
