// Package godebug reads the GODEBUG variable, for the packages that load from an installed Go too.
package godebug

import (
	"os"
	"strings"
)

// Setting is one key of GODEBUG. A name that begins with '#' is undocumented.
type Setting struct{ name string }

func New(name string) *Setting { return &Setting{name} }

func (s *Setting) Name() string       { return strings.TrimPrefix(s.name, "#") }
func (s *Setting) Undocumented() bool { return s.Name() != s.name }
func (s *Setting) String() string     { return s.Name() + "=" + s.Value() }

// IncNonDefault feeds runtime/metrics in Go, which gyre does not have.
func (s *Setting) IncNonDefault() {}

// Value is the last one given, or "" for the default.
func (s *Setting) Value() (value string) {
	for pair := range strings.SplitSeq(os.Getenv("GODEBUG"), ",") {
		if key, given, _ := strings.Cut(pair, "="); key == s.Name() {
			value = given
		}
	}
	return value
}
