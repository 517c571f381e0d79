// Package binary converts between numbers and bytes.
package binary

import (
	"errors"
	"io"
	"math/bits"
	"unsafe"
)

type ByteOrder interface {
	Uint16([]byte) uint16
	Uint32([]byte) uint32
	Uint64([]byte) uint64
	PutUint16([]byte, uint16)
	PutUint32([]byte, uint32)
	PutUint64([]byte, uint64)
	String() string
}

type AppendByteOrder interface {
	AppendUint16([]byte, uint16) []byte
	AppendUint32([]byte, uint32) []byte
	AppendUint64([]byte, uint64) []byte
	String() string
}

type littleEndian struct{}
type bigEndian struct{}
type nativeEndian struct{ littleEndian }

var LittleEndian littleEndian
var BigEndian bigEndian
var NativeEndian nativeEndian

// word is the start of b as one number. gyre's machines are little-endian and need no alignment.
func word[T uint16 | uint32 | uint64](b []byte) *T {
	_ = b[int(unsafe.Sizeof(T(0)))-1]
	return (*T)(unsafe.Pointer(unsafe.SliceData(b)))
}

func (littleEndian) Uint16(b []byte) uint16       { return *word[uint16](b) }
func (littleEndian) Uint32(b []byte) uint32       { return *word[uint32](b) }
func (littleEndian) Uint64(b []byte) uint64       { return *word[uint64](b) }
func (littleEndian) PutUint16(b []byte, v uint16) { *word[uint16](b) = v }
func (littleEndian) PutUint32(b []byte, v uint32) { *word[uint32](b) = v }
func (littleEndian) PutUint64(b []byte, v uint64) { *word[uint64](b) = v }
func (littleEndian) String() string               { return "LittleEndian" }
func (littleEndian) GoString() string             { return "binary.LittleEndian" }

func (littleEndian) AppendUint16(b []byte, v uint16) []byte { return append(b, byte(v), byte(v>>8)) }

func (littleEndian) AppendUint32(b []byte, v uint32) []byte {
	b = append(b, 0, 0, 0, 0)
	*word[uint32](b[len(b)-4:]) = v
	return b
}

func (littleEndian) AppendUint64(b []byte, v uint64) []byte {
	b = append(b, 0, 0, 0, 0, 0, 0, 0, 0)
	*word[uint64](b[len(b)-8:]) = v
	return b
}

func (bigEndian) Uint16(b []byte) uint16       { return bits.ReverseBytes16(*word[uint16](b)) }
func (bigEndian) Uint32(b []byte) uint32       { return bits.ReverseBytes32(*word[uint32](b)) }
func (bigEndian) Uint64(b []byte) uint64       { return bits.ReverseBytes64(*word[uint64](b)) }
func (bigEndian) PutUint16(b []byte, v uint16) { *word[uint16](b) = bits.ReverseBytes16(v) }
func (bigEndian) PutUint32(b []byte, v uint32) { *word[uint32](b) = bits.ReverseBytes32(v) }
func (bigEndian) PutUint64(b []byte, v uint64) { *word[uint64](b) = bits.ReverseBytes64(v) }
func (bigEndian) String() string               { return "BigEndian" }
func (bigEndian) GoString() string             { return "binary.BigEndian" }

func (bigEndian) AppendUint16(b []byte, v uint16) []byte { return append(b, byte(v>>8), byte(v)) }

func (bigEndian) AppendUint32(b []byte, v uint32) []byte {
	return littleEndian{}.AppendUint32(b, bits.ReverseBytes32(v))
}

func (bigEndian) AppendUint64(b []byte, v uint64) []byte {
	return littleEndian{}.AppendUint64(b, bits.ReverseBytes64(v))
}

func (nativeEndian) String() string   { return "NativeEndian" }
func (nativeEndian) GoString() string { return "binary.NativeEndian" }

const (
	MaxVarintLen16 = 3
	MaxVarintLen32 = 5
	MaxVarintLen64 = 10
)

var errOverflow = errors.New("binary: varint overflows a 64-bit integer")

func zigzag(x int64) uint64   { return uint64(x<<1 ^ x>>63) }
func unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

func AppendVarint(buf []byte, x int64) []byte { return AppendUvarint(buf, zigzag(x)) }
func PutVarint(buf []byte, x int64) int       { return PutUvarint(buf, zigzag(x)) }

func AppendUvarint(buf []byte, x uint64) []byte {
	for ; x>>7 != 0; x >>= 7 {
		buf = append(buf, 0x80|byte(x))
	}
	return append(buf, byte(x))
}

func PutUvarint(buf []byte, x uint64) int {
	for n := 0; ; n++ {
		buf[n] = byte(x)
		if x >>= 7; x == 0 {
			return n + 1
		}
		buf[n] |= 0x80
	}
}

// Uvarint's count is 0 if buf ends too soon, and negative if the value is too large.
func Uvarint(buf []byte) (uint64, int) {
	var value uint64
	for i, c := range buf {
		last := c < 0x80
		if i == MaxVarintLen64 || i == MaxVarintLen64-1 && last && c > 1 {
			return 0, ^i
		}
		if value |= uint64(c&0x7F) << uint(7*i); last {
			return value, i + 1
		}
	}
	return 0, 0
}

func Varint(buf []byte) (int64, int) {
	u, n := Uvarint(buf)
	return unzigzag(u), n
}

func ReadUvarint(r io.ByteReader) (uint64, error) {
	var value uint64
	for shift := uint(0); shift < 64; shift += 7 {
		c, err := r.ReadByte()
		switch {
		case err == io.EOF && shift > 0:
			return value, io.ErrUnexpectedEOF
		case err != nil:
			return value, err
		case shift == 63 && c > 1 && c < 0x80:
			return value, errOverflow
		}
		if value |= uint64(c&0x7F) << shift; c < 0x80 {
			return value, nil
		}
	}
	return value, errOverflow
}

func ReadVarint(r io.ByteReader) (int64, error) {
	u, err := ReadUvarint(r)
	return unzigzag(u), err
}
