#pragma once

/// The row that `function`, of the namespace quantree, returns. It declares the function as well,
/// so that a table names each of its rows once, and the row's file needs no header.
#define QUANTREE_ROW(Row, function) \
  [] {                              \
    extern Row function();          \
    return function();              \
  }()
