// Lets a time limit or Ctrl-C stop Gecode, which has no way of its own to end a propagation early.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <gecode/int.hh>
#include <stdexcept>
#include <thread>
#include <utility>

namespace nb = nanobind;

// When Python exits, it ends a daemon thread by unwinding its stack. Our destructors would then use
// Python without its lock and crash, so the thread waits here for the end of the process.
struct ExitGuard {
  bool has_returned = false;
  ~ExitGuard() {
    while (!has_returned) std::this_thread::sleep_for(std::chrono::hours(1));
  }
};

// Asks Python, now and then during long work, whether to go on.
class Poller {
  using Clock = std::chrono::steady_clock;
  nb::object poll;  // raises when time is up; or None
  unsigned steps = 0;
  Clock::time_point due{};
  bool has_stopped = false;

 public:
  bool is_muted = false;  // then only a signal stops the work

  explicit Poller(nb::object poll) : poll(std::move(poll)) {}
  Poller(const Poller& other) : poll(other.poll) {}

  // Short work never gets as far as reading the clock, let alone calling Python.
  void restart() { steps = 0, due = {}; }

  // Counts a step of work. If it says to stop, Python's exception is set: call `raise_if_stopped`.
  bool should_stop() { return has_stopped || (++steps % 16 == 0 && ask_if_due()); }

  // It raises every time, since a space that was stopped looks failed and proves nothing.
  void raise_if_stopped() const {
    if (!has_stopped) return;
    if (PyErr_Occurred()) throw nb::python_error();
    throw std::runtime_error("this state was interrupted, and cannot be used again");
  }

  void step() {
    if (should_stop()) raise_if_stopped();
  }

  // For a step that may take far longer than reading the clock does.
  void long_step() {
    if (ask_if_due()) raise_if_stopped();
  }

 private:
  bool ask_if_due() {
    Clock::time_point now = Clock::now();
    if (now < due) return false;
    if (due != Clock::time_point{}) has_stopped = ask_python();
    due = Clock::now() + std::chrono::milliseconds(10);
    return has_stopped;
  }

  bool ask_python() const {
    ExitGuard guard;
    PyEval_RestoreThread(PyEval_SaveThread());  // other threads get a turn, and may cancel the run
    bool must_stop = PyErr_CheckSignals();
    if (!must_stop && !is_muted && !poll.is_none())
      must_stop = !nb::steal(PyObject_CallNoArgs(poll.ptr())).is_valid();
    guard.has_returned = true;
    return must_stop;
  }
};

// A propagator that never runs. Gecode tells its advisors of each change to a watched variable,
// even inside another propagator's loop, and an advisor that fails ends the propagation.
//
// An advisor makes each copy and each change slower. So a search watches only the wide variables,
// whose bounds can creep for minutes; the others are watched just while a model is posted.
class Watchdog : public Gecode::Propagator {
  using Advisor = Gecode::ViewAdvisor<Gecode::Int::IntView>;
  Gecode::Council<Advisor> advisors;
  bool watches_narrow = false;

 public:
  static bool is_wide(Gecode::Int::IntView x) { return x.size() > 100'000; }

  explicit Watchdog(Gecode::Space& home) : Propagator(home), advisors(home) {
    gpi().afc = 0;  // it adds nothing to a variable's weight for dom_w_deg
  }
  Watchdog(Gecode::Space& home, Watchdog& other) : Propagator(home, other) {
    advisors.update(home, other.advisors);
  }

  // Its copy, while its space is being copied.
  Watchdog* copied() const { return static_cast<Watchdog*>(fwd()); }

  void watch(Gecode::Space& home, Gecode::Int::IntView x) {
    if (x.assigned()) return;
    watches_narrow = watches_narrow || !is_wide(x);
    new (home) Advisor(home, *this, advisors, x);
  }

  void forget_narrow(Gecode::Space& home) {
    if (!std::exchange(watches_narrow, false)) return;
    for (Gecode::Advisors<Advisor> each(advisors); each(); ++each)
      if (!is_wide(each.advisor().view())) each.advisor().dispose(home, advisors);
  }

  Gecode::ExecStatus advise(Gecode::Space& home, Gecode::Advisor&, const Gecode::Delta&) override;

  // What Gecode requires of every propagator.
  Gecode::Actor* copy(Gecode::Space& home) override { return new (home) Watchdog(home, *this); }
  Gecode::PropCost cost(const Gecode::Space&, const Gecode::ModEventDelta&) const override {
    return Gecode::PropCost::unary(Gecode::PropCost::LO);
  }
  void reschedule(Gecode::Space&) override {}
  Gecode::ExecStatus propagate(Gecode::Space&, const Gecode::ModEventDelta&) override {
    return Gecode::ES_FIX;
  }
};
