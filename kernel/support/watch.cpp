#include "support/watch.hpp"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <utility>
#include <vector>

namespace rqm {
namespace {

constexpr auto INTERVAL = std::chrono::milliseconds(50);
constexpr std::size_t STEPS_FOR_A_THREAD = 400;

thread_local Watch* current = nullptr;
void (*default_listener)() = nullptr;

// Unwinds a worker once the owner's thread has been interrupted.
struct Stopped : std::exception {};

}  // namespace

Watch::Watch(int threads, Listener listener)
    : listener_(std::move(listener)), spare_threads_(threads - 1) {}

Watch::Entered::Entered(Watch& watch) : outer_(std::exchange(current, &watch)) {
  watch.owner_ = std::this_thread::get_id();
  watch.last_call_ = std::chrono::steady_clock::now();
}

Watch::Entered::~Entered() { current = outer_; }

void set_default_listener(void (*listener)()) { default_listener = listener; }

void poll() {
  Watch* watch = current;
  if (watch == nullptr) {
    if (default_listener != nullptr) {
      default_listener();
    }
    return;
  }
  if (watch->stopped_) {
    throw Stopped();
  }
  if (watch->owner_ != std::this_thread::get_id()) {
    return;
  }
  if (const auto now = std::chrono::steady_clock::now(); now - watch->last_call_ > INTERVAL) {
    watch->last_call_ = now;
    watch->listener_(watch->share_);
  }
}

void report_share(double share) {
  if (current != nullptr) {
    current->share_ = share;
  }
}

// The threads of one `parallel_for`. Each takes the next task until none is left.
class Team {
 public:
  Team(Watch& watch, std::size_t count, const std::function<void(std::size_t)>& task)
      : watch_(watch), count_(count), task_(task), failed_at_(count) {}

  void run() {
    for (std::size_t index = next_++; index < count_; index = next_++) {
      recruit();
      attempt(index);
    }
    wait();
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    poll();
  }

 private:
  // Starts workers while there are tasks for them and spare threads. It is called before each task,
  // so that a thread which another team has released can be used here.
  void recruit() {
    while (next_ + workers_.size() < count_ && watch_.spare_threads_ > 0) {
      if (watch_.spare_threads_-- <= 0 || !start_worker()) {
        ++watch_.spare_threads_;
        return;
      }
    }
  }

  bool start_worker() {
    const std::scoped_lock lock(mutex_);
    try {
      workers_.emplace_back([this] { work(); });
    } catch (const std::exception&) {  // The system has no thread to give, so fewer do the work.
      return false;
    }
    ++running_;
    return true;
  }

  void work() {
    current = &watch_;
    // The C++ runtime allocates a thread's exception state on first use. Doing that now lets the
    // thread throw `bad_alloc` later, when memory has run out.
    [[maybe_unused]] const volatile int unwinding = std::uncaught_exceptions();
    for (std::size_t index = next_++; index < count_; index = next_++) {
      attempt(index);
    }
    ++watch_.spare_threads_;
    const std::scoped_lock lock(mutex_);
    --running_;
    finished_.notify_one();
  }

  void attempt(std::size_t index) {
    try {
      task_(index);
    } catch (const Stopped&) {
      next_ = count_;
    } catch (...) {
      fail(index);
    }
  }

  void fail(std::size_t index) {
    std::exception_ptr failure = std::current_exception();
    next_ = count_;
    // The owner's thread is the one that Ctrl-C reaches, so its failure stops all the others.
    const bool stops = watch_.owner_ == std::this_thread::get_id();
    if (stops) {
      watch_.stopped_ = true;
    }
    const std::scoped_lock lock(mutex_);
    if (stops || index < failed_at_) {
      failed_at_ = stops ? 0 : index;
      std::swap(failure_, failure);
    }
  }

  void wait() {
    ++watch_.spare_threads_;  // This thread is idle, so a nested job may start another.
    while (!all_finished()) {
      try {
        poll();
      } catch (const Stopped&) {
        continue;
      } catch (...) {
        fail(0);
      }
    }
    --watch_.spare_threads_;
    for (std::thread& worker : workers_) {
      worker.join();
    }
  }

  bool all_finished() {
    std::unique_lock lock(mutex_);
    return finished_.wait_for(lock, INTERVAL, [this] { return running_ == 0; });
  }

  Watch& watch_;
  std::size_t count_;
  const std::function<void(std::size_t)>& task_;
  std::atomic<std::size_t> next_ = 0;
  std::vector<std::thread> workers_;
  std::mutex mutex_;
  std::condition_variable finished_;
  int running_ = 0;
  std::size_t failed_at_;
  std::exception_ptr failure_;
};

void parallel_for(std::size_t count, std::size_t steps,
                  const std::function<void(std::size_t)>& task) {
  if (current != nullptr && count > 1 && steps >= STEPS_FOR_A_THREAD) {
    Team(*current, count, task).run();
    return;
  }
  for (std::size_t index = 0; index < count; ++index) {
    task(index);
  }
}

void parallel_with_progress(std::size_t count, std::size_t steps,
                            const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> done = 0;
  parallel_for(count, steps, [&](std::size_t index) {
    task(index);
    report_share(static_cast<double>(++done) / static_cast<double>(count));
  });
  report_share(0);
}

}  // namespace rqm
