// The clients' side of the scheduler: admission, cancellation, results, and who gets a free thread.
#include "scheduler/scheduler.h"

#include <algorithm>

namespace saltern {

using Lock = std::lock_guard<std::mutex>;

void Scheduler::configure(const Limits& limits) {
  const Lock lock(mutex_);
  leases_.reserve(limits.threads);
  limits_ = limits;
  dispatch();
}

Scheduler::Stats Scheduler::stats() {
  const Lock lock(mutex_);
  return {waitingJobs_ + waitingLeases_.size(), runningJobs_ + leases_.size(),
          runners_ + leases_.size(), completed_, limits_};
}

Entries& Scheduler::queueOf(const Job* job) {
  if (job == nullptr) return waitingLeases_;
  for (Queue& queue : queues_) {
    if (queue.engine == &job->engine()) return queue.waiting;
  }
  queues_.push_back({&job->engine(), {}});
  return queues_.back().waiting;
}

JobId Scheduler::submit(Client& client, std::unique_ptr<Job> job) {
  const Lock lock(mutex_);
  if (waitingJobs_ + waitingLeases_.size() >= limits_.queue) return 0;

  // Whatever can run out of memory comes before any count changes.
  const bool isLease = job == nullptr;
  Entries& queue = queueOf(job.get());
  Entries entry;
  entry.push_back({++lastId_, &client, std::move(job)});
  clients_.reserve(clients_.size() + 1);
  index_.emplace(lastId_, entry.begin());

  queue.splice(queue.end(), entry);
  if (client.entries_++ == 0) clients_.push_back(&client);
  if (isLease) {
    grantLeases();
  } else {
    ++waitingJobs_;
    jobsQueued_.notify_one();
  }
  if (client.paused_) wake(client);
  return lastId_;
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
    if (entry->job != nullptr) --waitingJobs_;
    queueOf(entry->job.get()).erase(entry);
  } else if (entry->job == nullptr) {
    const auto lease = std::find_if(leases_.begin(), leases_.end(),
                                    [&](const Lease& held) { return held.entry == entry; });
    // Runners get as long as this lease took, before the next one may take their thread.
    const auto now = Clock::now();
    nextLeaseDue_ = now + std::min<Clock::duration>(now - lease->since, std::chrono::seconds(1));
    leases_.erase(lease);
    heldLeases_.erase(entry);
    ++completed_;
  }
  // A running job belongs to its runner, which drops it after this slice.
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
  return found == index_.end() ? 1 : found->second->progress;
}

Scheduler::Collected Scheduler::collect(Client& client) {
  const Lock lock(mutex_);
  client.woken_ = false;
  client.paused_ = false;
  Collected collected;
  for (Lease& lease : leases_) {
    if (lease.entry->client != &client || lease.announced) continue;
    collected.grantedLeases.push_back(lease.entry->id);
    lease.announced = true;
  }
  collected.ended.swap(client.ended_);
  for (auto entry = collected.ended.begin(); entry != collected.ended.end(); ++entry) forget(entry);
  return collected;
}

void Scheduler::wake(Client& client) {
  if (!client.woken_) client.wake();
  client.woken_ = true;
}

// Leases and runners split the threads evenly when both want them, and alternate on an odd one.
bool Scheduler::leaseComesFirst(size_t runners) const {
  if (waitingLeases_.empty()) return false;
  if (waitingJobs_ + runningJobs_ <= runners || runners > leases_.size()) return true;
  return runners == leases_.size() && Clock::now() >= nextLeaseDue_;
}

void Scheduler::grantLeases() {
  while (threadIsFree() && leaseComesFirst(runners_)) {
    const auto entry = waitingLeases_.begin();
    leases_.push_back({entry, Clock::now(), false});
    heldLeases_.splice(heldLeases_.end(), waitingLeases_, entry);
    entry->state = Entry::State::kRunning;
    wake(*entry->client);
  }
}

// Only a client's own thread can start a runner, and it may be blocked, so all of them are asked.
void Scheduler::dispatch() {
  grantLeases();
  if (!threadIsFree() || waitingJobs_ + runningJobs_ <= runners_) return;
  for (Client* client : clients_) wake(*client);
}

bool Scheduler::claimRunner(Client& client) {
  const Lock lock(mutex_);
  grantLeases();
  if (client.entries_ == 0 || client.paused_ || !threadIsFree()) return false;
  if (waitingJobs_ + runningJobs_ <= runners_) return false;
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
