// Package tabwriter aligns tab-terminated cells into columns, by elastic tabstops.
package tabwriter

import (
	"fmt"
	"io"
	"unicode/utf8"
)

const (
	FilterHTML uint = 1 << iota
	StripEscape
	AlignRight
	DiscardEmptyColumns
	TabIndent
	Debug
)

// Escape brackets text in which tabs and line breaks mean nothing.
const Escape = '\xff'

type cell struct {
	start, end int // in Writer.text
	width      int
	hard       bool // ended by '\t'
	column     int  // the width of its column, once measured
}

// Writer holds text back until the widths of its columns are known.
type Writer struct {
	output                      io.Writer
	minWidth, tabWidth, padding int
	padChar                     byte
	flags                       uint

	text     []byte
	lines    [][]cell // the last is unfinished
	open     cell
	measured int  // how much of text is counted in the widths
	closer   byte // what ends the escape, tag or entity that is open, or 0
}

func NewWriter(output io.Writer, minwidth, tabwidth, padding int, padchar byte, flags uint) *Writer {
	return new(Writer).Init(output, minwidth, tabwidth, padding, padchar, flags)
}

func (b *Writer) Init(output io.Writer, minwidth, tabwidth, padding int, padchar byte, flags uint) *Writer {
	if min(minwidth, tabwidth, padding) < 0 {
		panic("negative minwidth, tabwidth, or padding")
	}
	if padchar == '\t' {
		flags &^= AlignRight
	}
	*b = Writer{output: output, minWidth: minwidth, tabWidth: tabwidth, padding: padding, padChar: padchar, flags: flags}
	b.reset()
	return b
}

func (b *Writer) reset() {
	b.text, b.lines, b.open, b.measured, b.closer = b.text[:0], append(b.lines[:0], nil), cell{}, 0, 0
}

func (b *Writer) has(flag uint) bool { return b.flags&flag != 0 }

func (b *Writer) measure() {
	b.open.width += utf8.RuneCount(b.text[b.measured:])
	b.measured = len(b.text)
}

// mark adds an Escape, which has no width.
func (b *Writer) mark() {
	if b.measure(); !b.has(StripEscape) {
		b.text = append(b.text, Escape)
		b.measured++
	}
}

// closeMarkup ends a tag, which has no width, or an entity, which is one character.
func (b *Writer) closeMarkup() {
	if b.closer == ';' {
		b.open.width++
	}
	b.measured, b.closer = len(b.text), 0
}

// endCell returns how many cells the line now has.
func (b *Writer) endCell(hard bool) int {
	b.measure()
	b.open.end, b.open.hard = len(b.text), hard
	line := &b.lines[len(b.lines)-1]
	*line, b.open = append(*line, b.open), cell{start: len(b.text)}
	return len(*line)
}

func (b *Writer) Write(buf []byte) (n int, err error) {
	for i, c := range buf {
		switch {
		case c == Escape && (b.closer == 0 || b.closer == Escape):
			b.mark()
			b.closer ^= Escape
		case b.closer != 0:
			if b.text = append(b.text, c); c == b.closer {
				b.closeMarkup()
			}
		case c == '\t' || c == '\v':
			b.endCell(c == '\t')
		case c == '\n' || c == '\f':
			// A line with no tab ends every column, so nothing later can affect the text so far.
			cells := b.endCell(false)
			if b.lines = append(b.lines, nil); cells == 1 || c == '\f' {
				if err := b.emit("Write", c == '\f' && b.has(Debug)); err != nil {
					return i + 1, err
				}
			}
		case b.has(FilterHTML) && (c == '<' || c == '&'):
			b.measure()
			if b.text, b.closer = append(b.text, c), '>'; c == '&' {
				b.closer = ';'
			}
		default:
			b.text = append(b.text, c)
		}
	}
	return len(buf), nil
}

func (b *Writer) Flush() error {
	if len(b.text) > b.open.start {
		if b.closer != 0 && b.closer != Escape {
			b.closeMarkup()
		}
		b.endCell(false)
	}
	return b.emit("Flush", false)
}

// sizeColumn gives a width to each run of adjacent lines that have a terminated cell at index. It reports whether any had.
func (b *Writer) sizeColumn(index int) (found bool) {
	for first := 0; first < len(b.lines); first++ {
		end, width, discard := first, b.minWidth, b.has(DiscardEmptyColumns)
		for ; end < len(b.lines) && index+1 < len(b.lines[end]); end++ {
			c := &b.lines[end][index]
			width, discard = max(width, c.width+b.padding), discard && c.width == 0 && !c.hard
		}
		if discard {
			width = 0
		}
		for ; first < end; first++ {
			b.lines[first][index].column, found = width, true
		}
	}
	return found
}

func (b *Writer) pad(out []byte, c *cell, withTabs bool) []byte {
	filler, count := b.padChar, c.column-c.width
	if withTabs || filler == '\t' {
		if b.tabWidth == 0 {
			return out
		}
		stops := (c.column + b.tabWidth - 1) / b.tabWidth
		filler, count = '\t', stops-c.width/b.tabWidth
	}
	for range count {
		out = append(out, filler)
	}
	return out
}

func (b *Writer) render(out []byte, line []cell) []byte {
	indenting := b.has(TabIndent)
	for i := range line {
		c := &line[i]
		if i > 0 && b.has(Debug) {
			out = append(out, '|')
		}
		text := b.text[c.start:c.end]
		indenting = indenting && len(text) == 0
		switch {
		case i+1 == len(line):
			out = append(out, text...)
		case b.has(AlignRight):
			out = append(b.pad(out, c, indenting), text...)
		default:
			out = b.pad(append(out, text...), c, indenting)
		}
	}
	return out
}

// emit writes out all that is held.
func (b *Writer) emit(operation string, rule bool) error {
	for index := 0; b.sizeColumn(index); index++ {
	}
	var out []byte
	for i, line := range b.lines {
		if i > 0 {
			out = append(out, '\n')
		}
		out = b.render(out, line)
	}
	if rule {
		out = append(out, "---\n"...)
	}
	if b.reset(); len(out) == 0 {
		return nil
	}
	defer func() {
		if cause := recover(); cause != nil {
			panic(fmt.Sprintf("tabwriter: panic during %s (%v)", operation, cause))
		}
	}()
	n, err := b.output.Write(out)
	if err == nil && n < len(out) {
		return io.ErrShortWrite
	}
	return err
}
