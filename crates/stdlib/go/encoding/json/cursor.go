package json

import (
	"internal/jsontext"
	"internal/view"
	"strconv"
	"strings"
)

// A cursor walks over text that is known to be valid. Between steps it rests on the first byte of a value.
type cursor struct {
	text string
	at   int
}

func (c *cursor) peek() byte { return c.text[c.at] }

// raw passes over a value, and returns its text.
func (c *cursor) raw() string {
	start := c.at
	c.at = jsontext.ValueEnd(c.text, start)
	return c.text[start:c.at]
}

// more moves to the next element of the array or object that has just begun, or had an element read.
// If there is none it moves past the end.
func (c *cursor) more() bool {
	at := jsontext.SkipSpace(c.text, c.at)
	if c.text[at] != ']' && c.text[at] != '}' {
		at = jsontext.SkipSpace(c.text, at+1)
	}
	if c.at = at; c.text[at] != ']' && c.text[at] != '}' {
		return true
	}
	c.at++
	return false
}

// borrowString reads a string. If borrowed, the result shares the memory of the text.
func (c *cursor) borrowString() (s string, borrowed bool) {
	start := c.at + 1
	if end := jsontext.PlainEnd(c.text, start); c.text[end] == '"' {
		c.at = end + 1
		return c.text[start:end], true
	}
	quoted := c.raw()
	return jsontext.Unquote(quoted[1 : len(quoted)-1]), false
}

func (c *cursor) string() string {
	s, borrowed := c.borrowString()
	if borrowed {
		return string(view.Bytes(s))
	}
	return s
}

// colon moves from the end of a name to its value.
func (c *cursor) colon() { c.at = jsontext.SkipSpace(c.text, jsontext.SkipSpace(c.text, c.at)+1) }

func (c *cursor) name() string {
	name := c.string()
	c.colon()
	return name
}

func kindName(first byte) string {
	switch first {
	case '"':
		return "string"
	case '[':
		return "array"
	case '{':
		return "object"
	case 't', 'f':
		return "bool"
	case 'n':
		return "null"
	}
	return "number"
}

// pathTo joins the names and indices that lead to the value, or the name, at an offset.
func pathTo(text string, offset int) string {
	var steps []string
	for c := (&cursor{text, jsontext.SkipSpace(text, 0)}); c.at < offset; {
		inObject, step := c.peek() == '{', ""
		for i := 0; c.more(); i++ {
			if step = strconv.Itoa(i); inObject {
				step = strings.ReplaceAll(strings.ReplaceAll(c.name(), "~", "~0"), "/", "~1")
			}
			end := jsontext.ValueEnd(text, c.at)
			if end > offset {
				break
			}
			c.at = end
		}
		steps = append(steps, step)
	}
	return strings.Join(steps, ".")
}
