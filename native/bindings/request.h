// A request from JavaScript, made into a job that owns copies of its inputs.
#pragma once

#include <napi.h>

#include <memory>

#include "core/jobs/job.h"

namespace saltern::bindings {

// Throws unless the request is sound and its engine has a kernel that passes the self-test.
std::unique_ptr<Job> jobFrom(const Napi::Value& request);

}  // namespace saltern::bindings
