package runtime

// Error is the type of run-time panics.
type Error interface {
	error
	RuntimeError()
}

type errorString string

func (e errorString) RuntimeError() {}
func (e errorString) Error() string { return "runtime error: " + string(e) }

type boundsError struct{ message string }

func (e boundsError) RuntimeError() {}
func (e boundsError) Error() string { return "runtime error: " + e.message }

type plainError string

func (e plainError) RuntimeError() {}
func (e plainError) Error() string { return string(e) }

type TypeAssertionError struct{ message string }

func (*TypeAssertionError) RuntimeError()   {}
func (e *TypeAssertionError) Error() string { return e.message }

type PanicNilError struct {
	// So that no other type converts to it.
	_ [0]*PanicNilError
}

func (*PanicNilError) RuntimeError() {}
func (*PanicNilError) Error() string { return "runtime error: panic called with nil argument" }

// The classes of fault, numbered as the Rust half numbers them.
const (
	runtimeFault = iota
	boundsFault
	plainFault
	assertionFault
)

// raise is how instructions and natives panic.
func raise(class int, message string) {
	var value any
	switch class {
	case runtimeFault:
		value = errorString(message)
	case boundsFault:
		value = boundsError{message}
	case plainFault:
		value = plainError(message)
	case assertionFault:
		value = &TypeAssertionError{message}
	default:
		value = message
	}
	gopanic(value)
}
