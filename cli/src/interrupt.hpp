#pragma once

namespace quantree {

constexpr int kInterruptedStatus = 130;

/// From now on, Ctrl-C only makes interrupted() true. A second one ends the program.
void catch_interrupt();
bool interrupted();

}  // namespace quantree
