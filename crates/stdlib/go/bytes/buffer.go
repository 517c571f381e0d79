package bytes

import (
	"errors"
	"io"
	"unicode/utf8"
)

// MinRead is the least room that ReadFrom offers to a Read.
const MinRead = 512

var ErrTooLarge = errors.New("bytes.Buffer: too large")

// Buffer is a growing queue of bytes. The zero value is empty.
type Buffer struct {
	buf []byte
	off int
	// lastRead is the size of the rune just read, bytesRead after any other read, and otherwise 0.
	lastRead int8
}

const (
	bytesRead     = -1
	firstCapacity = 64
	largestBuffer = 1 << 47
)

func NewBuffer(buf []byte) *Buffer     { return &Buffer{buf: buf} }
func NewBufferString(s string) *Buffer { return &Buffer{buf: []byte(s)} }

func (b *Buffer) Bytes() []byte           { return b.buf[b.off:] }
func (b *Buffer) AvailableBuffer() []byte { return b.buf[len(b.buf):] }
func (b *Buffer) Len() int                { return len(b.buf) - b.off }
func (b *Buffer) Cap() int                { return cap(b.buf) }
func (b *Buffer) Available() int          { return cap(b.buf) - len(b.buf) }
func (b *Buffer) Reset()                  { b.buf, b.off, b.lastRead = b.buf[:0], 0, 0 }

func (b *Buffer) String() string {
	if b == nil {
		return "<nil>"
	}
	return string(b.Bytes())
}

func (b *Buffer) Truncate(n int) {
	switch {
	case n == 0:
		b.Reset()
	case n < 0 || n > b.Len():
		panic("bytes.Buffer: truncation out of range")
	default:
		b.buf, b.lastRead = b.buf[:b.off+n], 0
	}
}

// reserve prepares for a write of n bytes.
func (b *Buffer) reserve(n int) {
	b.lastRead = 0
	if n > b.Available() {
		b.makeRoom(n)
	}
}

// makeRoom slides the unread bytes down if that frees plenty, and otherwise moves them to a larger array.
func (b *Buffer) makeRoom(n int) {
	unread := b.Bytes()
	switch {
	case n > largestBuffer:
		panic(ErrTooLarge)
	case len(unread)+n <= cap(b.buf)/2, len(unread) == 0 && n <= cap(b.buf):
		b.buf = append(b.buf[:0], unread...)
	case b.buf == nil && n <= firstCapacity:
		b.buf = make([]byte, 0, firstCapacity)
	default:
		// Appending rounds the capacity up to what the allocator gives.
		grown := append([]byte(nil), make([]byte, max(len(unread)+n, 2*cap(unread)))...)
		b.buf = append(grown[:0], unread...)
	}
	b.off = 0
}

func (b *Buffer) Grow(n int) {
	if n < 0 {
		panic("bytes.Buffer.Grow: negative count")
	}
	if n > b.Available() {
		b.makeRoom(n)
	}
}

func (b *Buffer) Write(p []byte) (n int, err error) {
	b.reserve(len(p))
	b.buf = append(b.buf, p...)
	return len(p), nil
}

func (b *Buffer) WriteString(s string) (n int, err error) {
	b.reserve(len(s))
	b.buf = append(b.buf, s...)
	return len(s), nil
}

func (b *Buffer) WriteByte(c byte) error {
	b.reserve(1)
	b.buf = append(b.buf, c)
	return nil
}

func (b *Buffer) WriteRune(r rune) (n int, err error) {
	b.reserve(utf8.UTFMax)
	before := len(b.buf)
	b.buf = utf8.AppendRune(b.buf, r)
	return len(b.buf) - before, nil
}

func (b *Buffer) ReadFrom(r io.Reader) (n int64, err error) {
	for err == nil {
		b.reserve(MinRead)
		end, got := len(b.buf), 0
		if got, err = r.Read(b.buf[end:cap(b.buf)]); got < 0 {
			panic(errors.New("bytes.Buffer: reader returned negative count from Read"))
		}
		b.buf = b.buf[:end+got]
		n += int64(got)
	}
	if err == io.EOF {
		err = nil
	}
	return n, err
}

func (b *Buffer) WriteTo(w io.Writer) (n int64, err error) {
	b.lastRead = 0
	if size := b.Len(); size > 0 {
		written, err := w.Write(b.Bytes())
		if written > size {
			panic("bytes.Buffer.WriteTo: invalid Write count")
		}
		if err == nil && written < size {
			err = io.ErrShortWrite
		}
		b.off += written
		if n = int64(written); err != nil {
			return n, err
		}
	}
	b.Reset()
	return n, nil
}

func (b *Buffer) Peek(n int) ([]byte, error) {
	if n > b.Len() {
		return b.Bytes(), io.EOF
	}
	return b.Bytes()[:n], nil
}

func (b *Buffer) Next(n int) []byte {
	next := b.Bytes()[:min(n, b.Len())]
	b.off += len(next)
	b.lastRead = 0
	if len(next) > 0 {
		b.lastRead = bytesRead
	}
	return next
}

func (b *Buffer) Read(p []byte) (n int, err error) {
	if b.Len() == 0 {
		if b.Reset(); len(p) > 0 {
			return 0, io.EOF
		}
	}
	return copy(p, b.Next(len(p))), nil
}

func (b *Buffer) ReadByte() (byte, error) {
	if b.Len() == 0 {
		b.Reset()
		return 0, io.EOF
	}
	b.off, b.lastRead = b.off+1, bytesRead
	return b.buf[b.off-1], nil
}

func (b *Buffer) ReadRune() (r rune, size int, err error) {
	if r, size = utf8.DecodeRune(b.Bytes()); size == 0 {
		b.Reset()
		return 0, 0, io.EOF
	}
	b.off, b.lastRead = b.off+size, int8(size)
	return r, size, nil
}

func (b *Buffer) UnreadRune() error {
	if b.lastRead <= 0 {
		return errors.New("bytes.Buffer: UnreadRune: previous operation was not a successful ReadRune")
	}
	b.off, b.lastRead = max(b.off-int(b.lastRead), 0), 0
	return nil
}

func (b *Buffer) UnreadByte() error {
	if b.lastRead == 0 {
		return errors.New("bytes.Buffer: UnreadByte: previous operation was not a successful read")
	}
	b.off, b.lastRead = max(b.off-1, 0), 0
	return nil
}

func (b *Buffer) through(delim byte) ([]byte, error) {
	if at := IndexByte(b.Bytes(), delim); at >= 0 {
		return b.Next(at + 1), nil
	}
	return b.Next(b.Len()), io.EOF
}

func (b *Buffer) ReadBytes(delim byte) (line []byte, err error) {
	line, err = b.through(delim)
	return append([]byte(nil), line...), err
}

func (b *Buffer) ReadString(delim byte) (line string, err error) {
	text, err := b.through(delim)
	return string(text), err
}
