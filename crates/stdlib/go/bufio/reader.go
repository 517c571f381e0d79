// Package bufio buffers readers and writers, and scans text into tokens.
package bufio

import (
	"errors"
	"internal/view"
	"io"
	"unicode/utf8"
)

const (
	defaultSize = 4096
	// patience is how many empty reads in a row count as no progress.
	patience = 100
)

var (
	ErrInvalidUnreadByte = errors.New("bufio: invalid use of UnreadByte")
	ErrInvalidUnreadRune = errors.New("bufio: invalid use of UnreadRune")
	ErrBufferFull        = errors.New("bufio: buffer full")
	ErrNegativeCount     = errors.New("bufio: negative count")
)

func indexByte(b []byte, c byte) int

// Reader buffers an io.Reader.
type Reader struct {
	buf        []byte
	start, end int // the unread part of buf
	source     io.Reader
	err        error // held back until the buffered bytes are read
	// undo is the size of the rune just read, undoByte after another read, and otherwise 0.
	undo int
	last byte
}

const undoByte = -1

func NewReader(rd io.Reader) *Reader { return NewReaderSize(rd, defaultSize) }

func NewReaderSize(rd io.Reader, size int) *Reader {
	if b, ok := rd.(*Reader); ok && b.Size() >= size {
		return b
	}
	return &Reader{buf: make([]byte, max(size, 16)), source: rd}
}

func (b *Reader) Size() int      { return len(b.buf) }
func (b *Reader) Buffered() int  { return b.end - b.start }
func (b *Reader) unread() []byte { return b.buf[b.start:b.end] }

func (b *Reader) Reset(r io.Reader) {
	if r == b {
		return
	}
	if b.buf == nil {
		b.buf = make([]byte, defaultSize)
	}
	*b = Reader{buf: b.buf, source: r}
}

func (b *Reader) takeErr() (err error) {
	err, b.err = b.err, nil
	return err
}

func (b *Reader) readSource(p []byte) (n int) {
	if n, b.err = b.source.Read(p); n < 0 {
		panic(errors.New("bufio: reader returned negative count from Read"))
	}
	return n
}

// more buffers at least one more byte or an error. It returns false if the buffer is full or an error waits.
func (b *Reader) more() bool {
	if b.err != nil || b.Buffered() == len(b.buf) {
		return false
	}
	if b.start > 0 {
		b.start, b.end = 0, copy(b.buf, b.unread())
	}
	for range patience {
		if n := b.readSource(b.buf[b.end:]); n > 0 || b.err != nil {
			b.end += n
			return true
		}
	}
	b.err = io.ErrNoProgress
	return true
}

// stall says why more returned false.
func (b *Reader) stall() error {
	if b.err == nil {
		return ErrBufferFull
	}
	return b.takeErr()
}

func (b *Reader) take(n int) []byte {
	taken := b.buf[b.start : b.start+n]
	if n > 0 {
		b.start += n
		b.undo, b.last = undoByte, taken[n-1]
	}
	return taken
}

func (b *Reader) Peek(n int) ([]byte, error) {
	if n < 0 {
		return nil, ErrNegativeCount
	}
	b.undo = 0
	for b.Buffered() < n {
		if !b.more() {
			if n > len(b.buf) {
				return b.unread(), ErrBufferFull
			}
			return b.unread(), b.stall()
		}
	}
	return b.unread()[:n], nil
}

func (b *Reader) Discard(n int) (discarded int, err error) {
	if n < 0 {
		return 0, ErrNegativeCount
	}
	for discarded < n {
		b.undo = 0
		if b.Buffered() == 0 && !b.more() {
			return discarded, b.takeErr()
		}
		step := min(n-discarded, b.Buffered())
		b.start += step
		discarded += step
	}
	return n, nil
}

// Read calls the source at most once, and reads straight into a large p.
func (b *Reader) Read(p []byte) (n int, err error) {
	if b.Buffered() == 0 {
		switch {
		case b.err != nil || len(p) == 0:
		case len(p) >= len(b.buf):
			if n = b.readSource(p); n > 0 {
				b.undo, b.last = undoByte, p[n-1]
			}
		default:
			b.start, b.end = 0, 0
			b.end = b.readSource(b.buf)
		}
		if b.Buffered() == 0 {
			return n, b.takeErr()
		}
	}
	return copy(p, b.take(min(len(p), b.Buffered()))), nil
}

func (b *Reader) ReadByte() (byte, error) {
	for b.start == b.end {
		if b.forgetRune(); !b.more() {
			return 0, b.takeErr()
		}
	}
	c := b.buf[b.start]
	b.start++
	b.undo, b.last = undoByte, c
	return c, nil
}

func (b *Reader) UnreadByte() error {
	if b.undo == 0 || b.start == 0 && b.end > 0 {
		return ErrInvalidUnreadByte
	}
	if b.start == 0 {
		b.start, b.end = 1, 1
	}
	b.start--
	b.buf[b.start], b.undo = b.last, 0
	return nil
}

func (b *Reader) ReadRune() (r rune, size int, err error) {
	for b.Buffered() < utf8.UTFMax && !utf8.FullRune(b.unread()) && b.more() {
	}
	if r, size = utf8.DecodeRune(b.unread()); size == 0 {
		b.forgetRune()
		return 0, 0, b.takeErr()
	}
	b.start += size
	b.undo, b.last = size, b.buf[b.start-1]
	return r, size, nil
}

// forgetRune leaves only the last byte to be unread.
func (b *Reader) forgetRune() {
	if b.undo > 0 {
		b.undo = undoByte
	}
}

func (b *Reader) UnreadRune() error {
	if b.undo <= 0 || b.undo > b.start {
		return ErrInvalidUnreadRune
	}
	b.start, b.undo = b.start-b.undo, 0
	return nil
}

func (b *Reader) ReadSlice(delim byte) (line []byte, err error) {
	for searched := 0; ; {
		if at := indexByte(b.buf[b.start+searched:b.end], delim); at >= 0 {
			return b.take(searched + at + 1), nil
		}
		if searched = b.Buffered(); !b.more() {
			return b.take(searched), b.stall()
		}
	}
}

func (b *Reader) ReadLine() (line []byte, isPrefix bool, err error) {
	line, err = b.ReadSlice('\n')
	n := len(line)
	switch {
	case n == 0:
		return nil, false, err
	case err == ErrBufferFull:
		if line[n-1] == '\r' {
			// Its newline may come next, so it waits for the next call.
			b.start, n = b.start-1, n-1
		}
		return line[:n], true, nil
	case err == nil:
		return withoutReturn(line[:n-1]), false, nil
	}
	return line, false, nil
}

func (b *Reader) ReadBytes(delim byte) ([]byte, error) {
	piece, err := b.ReadSlice(delim)
	line := append(make([]byte, 0, len(piece)), piece...)
	for err == ErrBufferFull {
		piece, err = b.ReadSlice(delim)
		line = append(line, piece...)
	}
	return line, err
}

func (b *Reader) ReadString(delim byte) (string, error) {
	line, err := b.ReadBytes(delim)
	return view.String(line), err
}

func (b *Reader) WriteTo(w io.Writer) (n int64, err error) {
	b.undo = 0
	if n, err = b.drain(w); err != nil {
		return n, err
	}
	var rest int64
	if source, ok := b.source.(io.WriterTo); ok {
		rest, err = source.WriteTo(w)
		return n + rest, err
	}
	if sink, ok := w.(io.ReaderFrom); ok {
		rest, err = sink.ReadFrom(b.source)
		return n + rest, err
	}
	if b.err == io.EOF {
		b.err = nil
	}
	for err == nil && b.more() {
		rest, err = b.drain(w)
		n += rest
	}
	if err != nil {
		return n, err
	}
	if err = b.takeErr(); err == io.EOF {
		err = nil
	}
	return n, err
}

func (b *Reader) drain(w io.Writer) (int64, error) {
	if b.Buffered() == 0 {
		return 0, nil
	}
	n, err := w.Write(b.unread())
	if n < 0 {
		panic(errors.New("bufio: writer returned negative count from Write"))
	}
	b.start += n
	return int64(n), err
}
