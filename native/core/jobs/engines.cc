#include "core/jobs/engines.h"

namespace saltern {
namespace {

// Every item ends in a comma, which closing a list replaces. Names need no escapes.
class Json {
 public:
  Json& open() { return add("["); }
  Json& close() {
    if (text_.back() == ',') text_.pop_back();
    return add("],");
  }
  Json& text(const char* name) { return add("\"").add(name).add("\","); }
  Json& number(double value) {
    char digits[24] = {};
    char* first = digits + sizeof digits - 1;
    for (auto rest = static_cast<uint64_t>(value); rest > 0 || *first == 0; rest /= 10)
      *--first = static_cast<char>('0' + rest % 10);
    return add(first).add(",");
  }
  std::string finish() { return text_.substr(0, text_.size() - 1); }

 private:
  Json& add(const char* piece) {
    text_ += piece;
    return *this;
  }
  std::string text_;
};

}  // namespace

std::vector<Engine*> allEngines() {
#if SALTERN_BLOWFISH_ONLY
  return {&blowfish::engine()};
#else
  std::vector<Engine*> engines = {&blowfish::engine(), &argon2::engine(), &scrypt::engine(),
                                  &scrypt::yescryptEngine()};
  for (Engine* engine : pbkdf2::engines()) engines.push_back(engine);
  for (Engine* engine : crypt::digestEngines()) engines.push_back(engine);
  engines.push_back(&crypt::desEngine());
  engines.push_back(&aes::engine());
  engines.push_back(&frames::engine());
  return engines;
#endif
}

Engine* engineNamed(std::string_view name) {
  for (Engine* engine : allEngines()) {
    if (name == engine->name()) return engine;
  }
  return nullptr;
}

std::string describeEngines() {
  Json json;
  json.open();
  for (Engine* engine : allEngines()) {
    const Engine::Report report = engine->report();
    json.open()
        .text(engine->name())
        .text(report.single)
        .text(report.batch)
        .number(static_cast<double>(report.lanes));
    for (const Engine::Report::Row& row : report.rows) {
      json.open().text(row.kernel.name).number(row.failed ? 1 : 0);
      for (size_t size = 0; size < row.kernel.capacity; ++size)
        json.number(row.seconds[size] * 1e9);
      json.close();
    }
    json.close();
  }
  return json.close().finish();
}

}  // namespace saltern
