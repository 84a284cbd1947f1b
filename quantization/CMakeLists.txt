quantree_module(quantization USES core geometry nns
  SOURCES
    sources/data.cpp sources/gaussian.cpp sources/independent.cpp sources/law_table.cpp
    sources/laws.cpp sources/outline.cpp sources/parameters.cpp sources/source_checks.cpp
    sources/density.cpp sources/mixture.cpp sources/round_laws.cpp
    sources/derived_tables.cpp sources/sparse_rows.cpp sources/streams.cpp sources/subsets.cpp sources/uniform.cpp
    line/stationary.cpp line/tabulated_law.cpp
    plane/cells.cpp plane/integrals.cpp plane/newton_step.cpp plane/plane_law.cpp
    engine/archive.cpp engine/fingerprint.cpp engine/format_1.cpp engine/optimizer.cpp
    engine/resolve_options.cpp engine/run.cpp
    methods/clvq.cpp methods/lloyd.cpp methods/method_table.cpp methods/newton.cpp
    methods/anneal/anneal.cpp methods/anneal/candidates.cpp methods/anneal/competing_starts.cpp
    methods/anneal/cooling.cpp methods/anneal/final_polish.cpp methods/anneal/repulsion.cpp
    methods/anneal/schedule.cpp methods/anneal/successive_halving.cpp
    methods/breathing/attempt.cpp
    methods/breathing/breathing.cpp methods/breathing/cell_space.cpp methods/breathing/clusters.cpp
    methods/breathing/float_tables.cpp methods/breathing/plan.cpp methods/breathing/ward.cpp
    methods/entropy/constrained_lloyd.cpp methods/entropy/lattice_cells.cpp
    methods/starts/initial_grid.cpp methods/starts/limited_start.cpp
    methods/exact/exact.cpp methods/exact/line_optimum.cpp methods/exact/merged_line.cpp
    methods/exact/weighted_line.cpp
    methods/starts/clustered_start.cpp methods/starts/lattice_start.cpp methods/starts/start_order.cpp
    methods/swap/coreset.cpp methods/swap/dividing.cpp methods/swap/groups.cpp
    methods/swap/hartigan.cpp methods/swap/merging.cpp methods/swap/multi_start.cpp
    methods/swap/patch.cpp methods/swap/plan.cpp methods/swap/polish.cpp methods/swap/relocation.cpp
    methods/swap/sketch.cpp methods/swap/split_merge.cpp methods/swap/swap.cpp
    codebook/evaluate.cpp codebook/grid.cpp codebook/labels.cpp codebook/measure.cpp
    codebook/trace.cpp codebook/zador.cpp optimize.cpp
    kmeans/centre_distances.cpp kmeans/kmeans.cpp kmeans/nearest_centres.cpp
    kmeans/plain_iterations.cpp kmeans/stream.cpp
  KERNELS methods/anneal/pair_forces.cpp)
# Every file of these two folders is compiled, so that a new rule takes only its file and its row.
file(GLOB rules CONFIGURE_DEPENDS src/assign/*.cpp src/update/*.cpp)
target_sources(quantree_quantization PRIVATE ${rules})
