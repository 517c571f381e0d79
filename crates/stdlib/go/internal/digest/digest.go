// Package digest is the block buffering that MD5 and the SHA hashes share.
package digest

import (
	"encoding/binary"
	"hash"
	"internal/hashstate"
)

// Kind has the values of crypto.Hash.
type Kind int

const (
	MD5        Kind = 2
	SHA1       Kind = 3
	SHA224     Kind = 4
	SHA256     Kind = 5
	SHA384     Kind = 6
	SHA512     Kind = 7
	SHA512_224 Kind = 14
	SHA512_256 Kind = 15
)

// Natives. A state is the chaining words, big-endian.

func start(kind Kind, state []byte)
func absorb(kind Kind, state, blocks []byte)
func finish(kind Kind, state, tail []byte, length uint64, sum []byte)

// Sum hashes data into sum, which has the size of the kind's result.
func Sum(kind Kind, data, sum []byte)

// Digest is a hash in progress.
type Digest struct {
	kind                       Kind
	size, stateSize, blockSize int
	magic                      string
	length                     uint64
	state                      [64]byte
	block                      [128]byte
}

func New(kind Kind) hash.Hash {
	d := new(Digest)
	Init(d, kind)
	return d
}

func Init(d *Digest, kind Kind) {
	d.kind, d.stateSize, d.blockSize = kind, 64, 128
	switch kind {
	case MD5:
		d.size, d.magic, d.stateSize, d.blockSize = 16, "md5\x01", 16, 64
	case SHA1:
		d.size, d.magic, d.stateSize, d.blockSize = 20, "sha\x01", 20, 64
	case SHA224:
		d.size, d.magic, d.stateSize, d.blockSize = 28, "sha\x02", 32, 64
	case SHA256:
		d.size, d.magic, d.stateSize, d.blockSize = 32, "sha\x03", 32, 64
	case SHA384:
		d.size, d.magic = 48, "sha\x04"
	case SHA512_224:
		d.size, d.magic = 28, "sha\x05"
	case SHA512_256:
		d.size, d.magic = 32, "sha\x06"
	case SHA512:
		d.size, d.magic = 64, "sha\x07"
	}
	d.Reset()
}

func (d *Digest) Size() int                      { return d.size }
func (d *Digest) BlockSize() int                 { return d.blockSize }
func (d *Digest) Clone() (hash.Cloner, error)    { return new(*d), nil }
func (d *Digest) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

func (d *Digest) Reset() {
	start(d.kind, d.state[:])
	d.length = 0
}

// waiting is the input that does not yet fill a block.
func (d *Digest) waiting() []byte { return d.block[:int(d.length)&(d.blockSize-1)] }

func (d *Digest) Write(p []byte) (int, error) {
	rest, held := p, len(d.waiting())
	d.length += uint64(len(p))
	if held > 0 {
		taken := copy(d.block[held:d.blockSize], rest)
		if rest = rest[taken:]; held+taken == d.blockSize {
			absorb(d.kind, d.state[:], d.block[:d.blockSize])
		}
	}
	whole := len(rest) &^ (d.blockSize - 1)
	if whole > 0 {
		absorb(d.kind, d.state[:], rest[:whole])
	}
	copy(d.block[:], rest[whole:])
	return len(p), nil
}

func (d *Digest) Sum(b []byte) []byte {
	b = append(b, d.state[:d.size]...)
	finish(d.kind, d.state[:], d.waiting(), d.length, b[len(b)-d.size:])
	return b
}

func (d *Digest) AppendBinary(b []byte) ([]byte, error) {
	clear(d.block[len(d.waiting()):])
	b = append(append(append(b, d.magic...), d.state[:d.stateSize]...), d.block[:d.blockSize]...)
	return binary.BigEndian.AppendUint64(b, d.length), nil
}

func (d *Digest) UnmarshalBinary(b []byte) error {
	pkg := "crypto/sha512"
	switch d.kind {
	case MD5:
		pkg = "crypto/md5"
	case SHA1:
		pkg = "crypto/sha1"
	case SHA224, SHA256:
		pkg = "crypto/sha256"
	}
	saved, err := hashstate.Open(pkg, d.magic, d.stateSize+d.blockSize+8, b)
	if err == nil {
		copy(d.state[:d.stateSize], saved)
		copy(d.block[:d.blockSize], saved[d.stateSize:])
		d.length = binary.BigEndian.Uint64(saved[d.stateSize+d.blockSize:])
	}
	return err
}

// ConstantTimeSum is Sum, in a time that does not depend on the length. crypto/tls needs it of SHA-1.
//
// The padding ends in the first block or the second, so it works out both, and keeps the right one.
func (d *Digest) ConstantTimeSum(b []byte) []byte {
	const blockSize, lengthAt = 64, 56
	if d.kind != SHA1 {
		panic("digest: only SHA-1 has a constant-time sum")
	}
	held := int(d.length) & (blockSize - 1)
	isBelow := func(a, b int) byte { return byte((a - b) >> 63) }
	endsInFirst := isBelow(held, lengthAt)

	var first, second [blockSize]byte
	binary.BigEndian.PutUint64(second[lengthAt:], d.length*8)
	for i := range first {
		isData := isBelow(i, held)
		first[i] = d.block[i]&isData | 0x80&^isData&isBelow(i, held+1) | second[i]&endsInFirst
	}
	short := d.state
	absorb(d.kind, short[:], first[:])
	long := short
	absorb(d.kind, long[:], second[:])
	for i := range d.size {
		b = append(b, short[i]&endsInFirst|long[i]&^endsInFirst)
	}
	return b
}
