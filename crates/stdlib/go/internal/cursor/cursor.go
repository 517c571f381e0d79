// Package cursor is the reader behind strings.Reader and bytes.Reader.
package cursor

import (
	"errors"
	"io"
	"unicode/utf8"
)

// Cursor is a position in some text. Methods that can fail take the reader's name for their errors.
type Cursor struct {
	Text string
	at   int64
	// runeSize is the size of the rune just read, or 0 after any other operation.
	runeSize int
}

// Rest is the text not yet read.
func (c *Cursor) Rest() string { return c.Text[min(c.at, int64(len(c.Text))):] }

func (c *Cursor) Read(b []byte) (int, error) {
	rest := c.Rest()
	if rest == "" {
		return 0, io.EOF
	}
	n := copy(b, rest)
	c.at, c.runeSize = c.at+int64(n), 0
	return n, nil
}

func (c *Cursor) ReadAt(name string, b []byte, off int64) (int, error) {
	if off < 0 {
		return 0, errors.New(name + ".ReadAt: negative offset")
	}
	if off >= int64(len(c.Text)) {
		return 0, io.EOF
	}
	if n := copy(b, c.Text[off:]); n < len(b) {
		return n, io.EOF
	}
	return len(b), nil
}

func (c *Cursor) ReadByte() (byte, error) {
	c.runeSize = 0
	if c.at >= int64(len(c.Text)) {
		return 0, io.EOF
	}
	c.at++
	return c.Text[c.at-1], nil
}

func (c *Cursor) ReadRune() (r rune, size int, err error) {
	r, size = utf8.DecodeRuneInString(c.Rest())
	c.at, c.runeSize = c.at+int64(size), size
	if size == 0 {
		return 0, 0, io.EOF
	}
	return r, size, nil
}

// StepBack undoes the reading of a byte; start is what the reader calls its text.
func (c *Cursor) StepBack(name, start string) error {
	if c.at <= 0 {
		return errors.New(name + ".UnreadByte: at beginning of " + start)
	}
	c.at, c.runeSize = c.at-1, 0
	return nil
}

// StepBackRune undoes the reading of a rune.
func (c *Cursor) StepBackRune(name, start string) error {
	if c.at <= 0 {
		return errors.New(name + ".UnreadRune: at beginning of " + start)
	}
	if c.runeSize == 0 {
		return errors.New(name + ".UnreadRune: previous operation was not ReadRune")
	}
	c.at, c.runeSize = c.at-int64(c.runeSize), 0
	return nil
}

func (c *Cursor) MoveTo(name string, offset int64, whence int) (int64, error) {
	c.runeSize = 0
	switch whence {
	case io.SeekStart:
	case io.SeekCurrent:
		offset += c.at
	case io.SeekEnd:
		offset += int64(len(c.Text))
	default:
		return 0, errors.New(name + ".Seek: invalid whence")
	}
	if offset < 0 {
		return 0, errors.New(name + ".Seek: negative position")
	}
	c.at = offset
	return offset, nil
}

// Drain hands the rest to write, and panics with complaint if that claims too much.
func (c *Cursor) Drain(write func(string) (int, error), complaint string) (int64, error) {
	c.runeSize = 0
	rest := c.Rest()
	if rest == "" {
		return 0, nil
	}
	n, err := write(rest)
	if n > len(rest) {
		panic(complaint)
	}
	c.at += int64(n)
	if err == nil && n < len(rest) {
		err = io.ErrShortWrite
	}
	return int64(n), err
}
