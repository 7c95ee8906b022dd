// A request from JavaScript, made into a job that owns copies of its inputs. Every length and
// number is checked here, so the makers of jobs need not. lib/backend/requests.ts is the other
// side.
#pragma once

#include <memory>

#include "core/jobs/job.h"

namespace saltern {

// A request's fields, as one back end reads them. Each gives false for another type.
class Fields {
 public:
  virtual bool bytes(const char* name, SecretBytes& value) const = 0;
  virtual bool text(const char* name, std::string& value) const = 0;
  virtual bool number(const char* name, double& value) const = 0;

 protected:
  ~Fields() = default;
};

struct Requested {
  std::unique_ptr<Job> job;
  // Without a job, the field that is wrong.
  const char* badField;
};

Requested makeJob(const Fields& fields);

}  // namespace saltern
