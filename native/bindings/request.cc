#include "bindings/request.h"

#include "bindings/values.h"
#include "core/jobs/engine.h"
#include "core/jobs/request.h"

namespace saltern::bindings {
namespace {

class ObjectFields final : public Fields {
 public:
  explicit ObjectFields(Napi::Object object) : object_(object) {}

  bool bytes(const char* name, SecretBytes& value) const override {
    value = bytesOf(object_.Get(name), name);
    return true;
  }

  bool text(const char* name, std::string& value) const override {
    value = textOf(object_.Get(name), name);
    return true;
  }

  bool number(const char* name, double& value) const override {
    const Napi::Value field = object_.Get(name);
    if (field.IsNumber()) value = field.As<Napi::Number>().DoubleValue();
    return field.IsNumber();
  }

 private:
  Napi::Object object_;
};

}  // namespace

std::unique_ptr<Job> jobFrom(const Napi::Value& request) {
  if (!request.IsObject()) throw std::invalid_argument("request must be an object");
  Requested requested = makeJob(ObjectFields(request.As<Napi::Object>()));
  std::unique_ptr<Job> job = std::move(requested.job);
  if (job == nullptr)
    throw std::invalid_argument(std::string(requested.badField) + " is of the wrong type or size");
  if (job->engine().lanes() == 0) {
    throw CodedError("ERR_SALTERN_SELF_TEST_FAILED",
                     std::string("no ") + job->engine().name() +
                         " kernel gives its known answer: this binary is damaged or miscompiled; "
                         "reinstall saltern");
  }
  return job;
}

}  // namespace saltern::bindings
