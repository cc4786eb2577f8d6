#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <cerrno>
#include <csignal>
#include <list>
#include <optional>

#include "models/numeric/error.h"
#include "tb/io/file_descriptor.h"
#include "workbench/explore/parallel.h"

namespace minfilt::workbench {
namespace {

/// Carries lists of texts between two processes of the same program.
class Channel {
 public:
  explicit Channel(int number) : descriptor_(number) {}

  int number() const { return descriptor_.number(); }

  void send(const Reply& texts) const {
    std::string bytes;
    const auto add_size = [&bytes](size_t size) { bytes.append(reinterpret_cast<const char*>(&size), sizeof size); };
    add_size(texts.size());
    for (const std::string& text : texts) {
      add_size(text.size());
      bytes += text;
    }
    write_all(number(), bytes, "a worker process");
  }

  /// Nothing if the other side has gone.
  std::optional<Reply> receive() const {
    size_t size = 0;
    if (!read(&size, sizeof size)) return std::nullopt;
    Reply texts(size);
    for (std::string& text : texts) {
      if (!read(&size, sizeof size)) return std::nullopt;
      text.resize(size);
      if (!read(text.data(), size)) return std::nullopt;
    }
    return texts;
  }

 private:
  bool read(void* bytes, size_t count) const {
    for (size_t done = 0; done < count;) {
      const ssize_t got = ::read(number(), static_cast<char*>(bytes) + done, count - done);
      if (got == 0 || (got < 0 && errno != EINTR)) return false;
      if (got > 0) done += static_cast<size_t>(got);
    }
    return true;
  }

  FileDescriptor descriptor_;
};

/// A reply's last text is what the work threw, or empty.
[[noreturn]] void serve(const Channel& channel, pid_t parent, const std::function<Reply(size_t)>& work) {
#ifdef __linux__
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  // The parent's handlers would remove its unfinished files.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, SIG_DFL) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGPIPE, SIG_DFL);
  while (::getppid() == parent) {
    const std::optional<Reply> order = channel.receive();
    if (!order) break;
    Reply reply;
    try {
      reply = work(std::stoull(order->front()));
      reply.emplace_back();
    } catch (const std::exception& error) {
      reply = {std::string("a worker process failed: ") + error.what()};
    }
    channel.send(reply);
  }
  ::_exit(0);
}

class Worker {
 public:
  explicit Worker(const std::function<Reply(size_t)>& work) {
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) fail_with_errno("a worker process", "start");
    channel_ = Channel(ends[0]);
    const Channel far_end(ends[1]);
    const pid_t parent = ::getpid();
    process_ = ::fork();
    if (process_ < 0) fail_with_errno("a worker process", "start");
    if (process_ > 0) return;
    channel_ = Channel(-1);
    serve(far_end, parent, work);
  }
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() {
    ::kill(process_, SIGKILL);
    while (::waitpid(process_, nullptr, 0) < 0 && errno == EINTR) continue;
  }

  void start(size_t task) {
    task_ = task;
    channel_.send({std::to_string(task)});
  }

  Reply finish() const {
    std::optional<Reply> reply = channel_.receive();
    if (!reply) throw Error("a worker process was killed, perhaps for want of memory; try fewer --threads");
    if (!reply->back().empty()) throw std::runtime_error(reply->back());
    reply->pop_back();
    return std::move(*reply);
  }

  size_t task() const { return task_; }
  int descriptor() const { return channel_.number(); }

 private:
  Channel channel_{-1};
  pid_t process_ = 0;
  size_t task_ = 0;
};

}  // namespace

void for_each_in_processes(size_t workers, size_t tasks, const std::function<Reply(size_t)>& work,
                           const std::function<void(size_t, const Reply&)>& take) {
  std::list<Worker> busy;
  size_t next = 0;
  while (next < std::min(workers, tasks)) busy.emplace_back(work).start(next++);
  while (!busy.empty()) {
    std::vector<pollfd> waits;
    for (const Worker& worker : busy) waits.push_back({worker.descriptor(), POLLIN, 0});
    if (::poll(waits.data(), waits.size(), -1) < 0 && errno != EINTR) fail_with_errno("the worker processes", "wait");
    auto place = busy.begin();
    for (const pollfd& wait : waits) {
      const auto worker = place++;
      if (wait.revents == 0) continue;
      take(worker->task(), worker->finish());
      if (next < tasks) {
        worker->start(next++);
      } else {
        busy.erase(worker);
      }
    }
  }
}

}  // namespace minfilt::workbench
