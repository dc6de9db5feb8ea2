// Threads, interruption and progress: what a long compile needs from its caller.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <thread>

namespace rqm {

// The threads, the progress and the stop flag of one compile. The thread that enters a watch is its
// *owner*. The worker threads of `parallel_for` share their caller's watch.
class Watch {
 public:
  // The listener is called on the owner's thread about twenty times a second, with the share of
  // the running pass that is done. It stops the compile by throwing.
  using Listener = std::function<void(double)>;

  Watch(int threads, Listener listener);

  // Makes a watch the current one of this thread, for as long as this object lives.
  class Entered {
   public:
    explicit Entered(Watch& watch);
    Entered(const Entered&) = delete;
    Entered& operator=(const Entered&) = delete;
    ~Entered();

   private:
    Watch* outer_;
  };

 private:
  friend class Team;
  friend void poll();
  friend void report_share(double share);

  Listener listener_;
  std::atomic<int> spare_threads_;
  std::atomic<bool> stopped_ = false;
  std::atomic<double> share_ = 0.0;
  std::thread::id owner_;
  std::chrono::steady_clock::time_point last_call_;
};

// Sets what `poll` calls where no watch has been entered.
void set_default_listener(void (*listener)());

// Throws if the compile is to stop. Every long loop calls this or `tick`.
void poll();

// Polls once in many iterations of a loop whose body is quick.
inline void tick(std::size_t iteration) {
  constexpr std::size_t PERIOD = 1U << 13U;
  if (iteration % PERIOD == PERIOD - 1) {
    poll();
  }
}

void report_share(double share);

// Runs task(0) to task(count - 1), on as many threads as the watch has to spare. `steps` is the
// size of the whole job, since a small one is not worth a thread. If tasks throw, the exception of
// the first is thrown here.
void parallel_for(std::size_t count, std::size_t steps,
                  const std::function<void(std::size_t)>& task);
// Likewise, and reports the share of the tasks that is done.
void parallel_with_progress(std::size_t count, std::size_t steps,
                            const std::function<void(std::size_t)>& task);

}  // namespace rqm
