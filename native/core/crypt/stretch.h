// Key stretching: d = H(first), then `rounds` times d = H(d || tail). phpass and Drupal 7 have this
// shape too, and with no rounds it is a plain digest.
#pragma once

#include "core/crypt/chain.h"

namespace saltern::crypt {

template <class Family>
class Stretch final : public Chain<Family> {
 public:
  Stretch(const digest::Algorithm<Family>& algorithm, SecretBytes first, SecretBytes tail,
          uint32_t rounds)
      : Chain<Family>(algorithm, rounds), first_(std::move(first)), tail_(std::move(tail)) {}

 private:
  void prepare() override {
    this->addMessage({}, tail_);
    this->begin(this->digester().add(first_).finish(), {0});
  }

  SecretBytes first_;
  SecretBytes tail_;
};

}  // namespace saltern::crypt
