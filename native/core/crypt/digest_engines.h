// One engine for each family of digests.
#pragma once

#include "core/crypt/chain.h"
#include "core/digest/families.h"

namespace saltern::crypt {

template <>
Engine& chainEngine<digest::Md4>();
template <>
Engine& chainEngine<digest::Md5>();
template <>
Engine& chainEngine<digest::Sha1>();
template <>
Engine& chainEngine<digest::Sha256>();
template <>
Engine& chainEngine<digest::Sha512>();
template <>
Engine& chainEngine<digest::Sha3>();

}  // namespace saltern::crypt
