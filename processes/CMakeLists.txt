quantree_module(processes USES core nns quantization SOURCES
  bermudan.cpp chain.cpp expansion.cpp paths.cpp processes.cpp simulated_chain.cpp
  transition_counts.cpp
  recursion/diffusions.cpp recursion/heston.cpp recursion/mixture.cpp
  recursion/mixture_quantizer.cpp recursion/normal_law.cpp recursion/recursion.cpp
  stopping/estimate.cpp stopping/induction.cpp stopping/lower_bound.cpp stopping/stopping.cpp
  KERNELS recursion/normal_band.cpp)
