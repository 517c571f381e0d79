// Package coverage answers as Go's does in a program that was built without -cover.
package coverage

import (
	"errors"
	"io"
)

var errNotCovered = errors.New("program not built with -cover")

func WriteMetaDir(dir string) error     { return errNotCovered }
func WriteMeta(w io.Writer) error       { return errNotCovered }
func WriteCountersDir(dir string) error { return errNotCovered }
func WriteCounters(w io.Writer) error   { return errNotCovered }
func ClearCounters() error              { return errNotCovered }
