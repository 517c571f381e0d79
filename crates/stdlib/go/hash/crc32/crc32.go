// Package crc32 computes 32-bit cyclic redundancy checks.
package crc32

import (
	"encoding/binary"
	"errors"
	"hash"
	"internal/hashstate"
)

const Size = 4

// The common polynomials, least significant bit first.
const (
	IEEE       = 0xedb88320
	Castagnoli = 0x82f63b78
	Koopman    = 0xeb31d82e
)

// Table holds the remainder of each byte.
type Table [256]uint32

var IEEETable = newTable(IEEE)

func fillTable(table []uint32, poly uint32)
func updateIEEE(crc uint32, p []byte) uint32
func updateByTable(crc uint32, table []uint32, p []byte) uint32

func newTable(poly uint32) *Table {
	t := new(Table)
	fillTable(t[:], poly)
	return t
}

func MakeTable(poly uint32) *Table {
	if poly == IEEE {
		return IEEETable
	}
	return newTable(poly)
}

func Update(crc uint32, tab *Table, p []byte) uint32 {
	if tab == IEEETable {
		return updateIEEE(crc, p)
	}
	return updateByTable(crc, tab[:], p)
}

func Checksum(data []byte, tab *Table) uint32 { return Update(0, tab, data) }
func ChecksumIEEE(data []byte) uint32         { return updateIEEE(0, data) }

type digest struct {
	crc   uint32
	table *Table
}

const magic = "crc\x01"

func New(tab *Table) hash.Hash32 { return &digest{table: tab} }
func NewIEEE() hash.Hash32       { return New(IEEETable) }

func (d *digest) Size() int                      { return Size }
func (d *digest) BlockSize() int                 { return 1 }
func (d *digest) Reset()                         { d.crc = 0 }
func (d *digest) Sum32() uint32                  { return d.crc }
func (d *digest) Sum(b []byte) []byte            { return binary.BigEndian.AppendUint32(b, d.crc) }
func (d *digest) Clone() (hash.Cloner, error)    { return &digest{d.crc, d.table}, nil }
func (d *digest) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

func (d *digest) Write(p []byte) (int, error) {
	d.crc = Update(d.crc, d.table, p)
	return len(p), nil
}

// fingerprint identifies the table in a saved state.
func (d *digest) fingerprint() uint32 {
	var words []byte
	for _, word := range d.table {
		words = binary.BigEndian.AppendUint32(words, word)
	}
	return ChecksumIEEE(words)
}

func (d *digest) AppendBinary(b []byte) ([]byte, error) {
	return d.Sum(binary.BigEndian.AppendUint32(append(b, magic...), d.fingerprint())), nil
}

func (d *digest) UnmarshalBinary(b []byte) error {
	state, err := hashstate.Open("hash/crc32", magic, 8, b)
	if err != nil {
		return err
	}
	if binary.BigEndian.Uint32(state) != d.fingerprint() {
		return errors.New("hash/crc32: tables do not match")
	}
	d.crc = binary.BigEndian.Uint32(state[4:])
	return nil
}
