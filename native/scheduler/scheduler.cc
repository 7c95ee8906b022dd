// The clients' side of the scheduler: admission, cancellation, results, and who gets a free thread.
#include "scheduler/scheduler.h"

#include <algorithm>

namespace saltern {

using Lock = std::lock_guard<std::mutex>;

void Scheduler::configure(const Limits& limits) {
  const Lock lock(mutex_);
  limits_ = limits;
  dispatch();
}

Scheduler::Stats Scheduler::stats() {
  const Lock lock(mutex_);
  return {waitingJobs_, runningJobs_, runners_, completed_, memoryInUse_, limits_};
}

Entries& Scheduler::queueOf(const Job& job) {
  const unsigned weight = job.weight();
  const size_t mostLanes = job.mostLanes();
  for (Queue& queue : queues_) {
    if (queue.engine == &job.engine() && queue.weight == weight && queue.mostLanes == mostLanes)
      return queue.waiting;
  }
  queues_.push_back({&job.engine(), weight, mostLanes, {}});
  return queues_.back().waiting;
}

JobId Scheduler::submit(Client& client, std::unique_ptr<Job> job, JobId host) {
  const Lock lock(mutex_);
  const auto found = index_.find(host);
  Entry* const seat = found == index_.end() ? nullptr : &*found->second;
  const bool isGuest =
      seat != nullptr && seat->client == &client &&
      (seat->state == Entry::State::kWaiting || seat->state == Entry::State::kRunning);
  if (!isGuest && waitingJobs_ >= limits_.queue) return 0;

  // Whatever can run out of memory comes before any count changes. A guest may need its queue
  // later.
  Entries& queue = queueOf(*job);
  Entries entry;
  entry.push_back({++lastId_, &client, std::move(job)});
  clients_.reserve(clients_.size() + 1);
  index_.emplace(lastId_, entry.begin());

  if (client.entries_++ == 0) clients_.push_back(&client);
  if (isGuest) {
    entry.front().state = Entry::State::kGuest;
    seat->guests.splice(seat->guests.end(), entry);
  } else {
    queue.splice(queue.end(), entry);
    ++waitingJobs_;
    jobsQueued_.notify_one();
  }
  if (client.paused_) wake(client);
  return lastId_;
}

// They go on as jobs of their own. No runner may be at work on them.
void Scheduler::evictGuests(Entry& host) {
  while (!host.guests.empty()) {
    const auto guest = host.guests.begin();
    if (guest->client == nullptr) {
      returnMemory(*guest);
      host.guests.erase(guest);
      continue;
    }
    // One that holds memory must not wait behind one that waits for it.
    Entries& queue = queueOf(*guest->job);
    guest->state = Entry::State::kWaiting;
    queue.splice(guest->holdsMemory ? queue.begin() : queue.end(), host.guests, guest);
    ++waitingJobs_;
  }
}

void Scheduler::forget(Entries::iterator entry) {
  Client* client = entry->client;
  if (--client->entries_ == 0) {
    clients_.erase(std::find(clients_.begin(), clients_.end(), client));
    client->woken_ = false;  // an idle client need not answer
  }
  entry->client = nullptr;
  index_.erase(entry->id);
}

void Scheduler::releaseEntry(Entries::iterator entry) {
  Client& client = *entry->client;
  forget(entry);
  if (entry->state == Entry::State::kEnded) {
    client.ended_.erase(entry);
  } else if (entry->state == Entry::State::kWaiting) {
    --waitingJobs_;
    returnMemory(*entry);
    evictGuests(*entry);
    queueOf(*entry->job).erase(entry);
  }
  // A running job or a guest belongs to a runner, which drops it after a slice.
}

void Scheduler::release(Client& client, JobId id) {
  const Lock lock(mutex_);
  const auto found = index_.find(id);
  if (found == index_.end() || found->second->client != &client) return;
  releaseEntry(found->second);
  dispatch();
}

void Scheduler::close(Client& client) {
  const Lock lock(mutex_);
  for (auto next = index_.begin(); client.entries_ > 0;) {
    const auto entry = (next++)->second;
    if (entry->client == &client) releaseEntry(entry);
  }
  dispatch();
}

void Scheduler::pause(Client& client) {
  const Lock lock(mutex_);
  client.paused_ = true;
  if (client.entries_ > 0) wake(client);
}

double Scheduler::progress(JobId id) {
  const Lock lock(mutex_);
  const auto found = index_.find(id);
  return found == index_.end() ? 1.0F : found->second->progress;
}

Entries Scheduler::collect(Client& client) {
  const Lock lock(mutex_);
  client.woken_ = false;
  client.paused_ = false;
  Entries ended;
  ended.swap(client.ended_);
  for (auto entry = ended.begin(); entry != ended.end(); ++entry) forget(entry);
  return ended;
}

void Scheduler::wake(Client& client) {
  if (!client.woken_) client.wake();
  client.woken_ = true;
}

bool Scheduler::needsRunner() const {
  if (runners_ >= limits_.threads) return false;
  size_t wanted = waitingJobs_ + runningJobs_;
  for (const Runner* runner : arrived_) wanted += runner->offer ? runner->offer->seats() : 0;
  return wanted > runners_;
}

// Only a client's own thread can start a runner, and it may be blocked, so all of them are asked.
void Scheduler::dispatch() {
  if (!needsRunner()) return;
  for (Client* client : clients_) wake(*client);
}

bool Scheduler::claimRunner(Client& client) {
  const Lock lock(mutex_);
  if (client.entries_ == 0 || client.paused_ || !needsRunner()) return false;
  arrived_.reserve(runners_ + 1);
  ++runners_;
  return true;
}

void Scheduler::dropClaim() {
  const Lock lock(mutex_);
  --runners_;
  dispatch();
}

}  // namespace saltern
