// Package crypto names the hash functions, and has the interfaces of keys.
package crypto

import (
	"crypto/internal/fips140/sha256"
	"crypto/internal/fips140/sha512"
	"hash"
	"internal/digest"
	"io"
	"strconv"
	"strings"
)

// Hash identifies a hash function.
type Hash uint

const (
	MD4 Hash = 1 + iota
	MD5
	SHA1
	SHA224
	SHA256
	SHA384
	SHA512
	MD5SHA1
	RIPEMD160
	SHA3_224
	SHA3_256
	SHA3_384
	SHA3_512
	SHA512_224
	SHA512_256
	BLAKE2s_256
	BLAKE2b_256
	BLAKE2b_384
	BLAKE2b_512
	MLDSAMu
)

var registered [MLDSAMu + 1]func() hash.Hash

func (h Hash) known() bool    { return MD4 <= h && h <= MLDSAMu }
func (h Hash) bundled() bool  { return MD5 <= h && h <= SHA512 || h == SHA512_224 || h == SHA512_256 }
func (h Hash) HashFunc() Hash { return h }

// Available is always true of the bundled hashes, imported or not.
func (h Hash) Available() bool { return h.bundled() || h.known() && registered[h] != nil }

func (h Hash) String() string {
	const names = "MD4,MD5,SHA-1,SHA-224,SHA-256,SHA-384,SHA-512,MD5+SHA1,RIPEMD-160,SHA3-224,SHA3-256,SHA3-384," +
		"SHA3-512,SHA-512/224,SHA-512/256,BLAKE2s-256,BLAKE2b-256,BLAKE2b-384,BLAKE2b-512,ML-DSA μ message representative"
	if !h.known() {
		return "unknown hash value " + strconv.Itoa(int(h))
	}
	return strings.Split(names, ",")[h-MD4]
}

func (h Hash) Size() int {
	if !h.known() {
		panic("crypto: Size of unknown hash function")
	}
	return [...]int{16, 16, 20, 28, 32, 48, 64, 36, 20, 28, 32, 48, 64, 28, 32, 32, 32, 48, 64, 64}[h-MD4]
}

func (h Hash) New() hash.Hash {
	switch {
	case h.known() && registered[h] != nil:
		return registered[h]()
	case h == SHA224 || h == SHA256:
		return sha256.Of(digest.Kind(h))
	case h.bundled() && h > SHA256:
		return sha512.Of(digest.Kind(h))
	case h.bundled():
		return digest.New(digest.Kind(h))
	}
	panic("crypto: requested hash function unavailable: " + h.String())
}

func RegisterHash(h Hash, f func() hash.Hash) {
	if !h.known() {
		panic("crypto: RegisterHash of unknown hash function")
	}
	if h == MLDSAMu {
		panic("crypto: cannot RegisterHash for MLDSAMu")
	}
	registered[h] = f
}

type PublicKey any
type PrivateKey any
type DecrypterOpts any

type SignerOpts interface{ HashFunc() Hash }

type Signer interface {
	Public() PublicKey
	Sign(rand io.Reader, digest []byte, opts SignerOpts) (signature []byte, err error)
}

type MessageSigner interface {
	Signer
	SignMessage(rand io.Reader, msg []byte, opts SignerOpts) (signature []byte, err error)
}

type Decrypter interface {
	Public() PublicKey
	Decrypt(rand io.Reader, msg []byte, opts DecrypterOpts) (plaintext []byte, err error)
}

type Encapsulator interface {
	Bytes() []byte
	Encapsulate() (sharedKey, ciphertext []byte)
}

type Decapsulator interface {
	Encapsulator() Encapsulator
	Decapsulate(ciphertext []byte) (sharedKey []byte, err error)
}

func SignMessage(signer Signer, rand io.Reader, msg []byte, opts SignerOpts) (signature []byte, err error) {
	if whole, ok := signer.(MessageSigner); ok {
		return whole.SignMessage(rand, msg, opts)
	}
	if function := opts.HashFunc(); function != 0 {
		h := function.New()
		h.Write(msg)
		msg = h.Sum(nil)
	}
	return signer.Sign(rand, msg, opts)
}
