// Package errors makes errors and searches the trees that wrapping forms.
package errors

import "internal/typed"

var ErrUnsupported = New("unsupported operation")

type errorString struct{ s string }

func (e *errorString) Error() string { return e.s }

func New(text string) error { return &errorString{text} }

type joinError struct{ errs []error }

func (e *joinError) Unwrap() []error { return e.errs }

func (e *joinError) Error() string {
	var text []byte
	for _, err := range e.errs {
		text = append(append(text, '\n'), err.Error()...)
	}
	return string(text[1:])
}

// Join wraps those of errs that are not nil, and returns nil if there are none.
func Join(errs ...error) error {
	var kept []error
	for _, err := range errs {
		if err != nil {
			kept = append(kept, err)
		}
	}
	if kept == nil {
		return nil
	}
	return &joinError{kept}
}

func Unwrap(err error) error {
	if wrapper, ok := err.(interface{ Unwrap() error }); ok {
		return wrapper.Unwrap()
	}
	return nil
}

// search visits err's tree depth first, until matches accepts a node.
func search(err error, matches func(error) bool) bool {
	for ; err != nil; err = Unwrap(err) {
		if matches(err) {
			return true
		}
		if group, ok := err.(interface{ Unwrap() []error }); ok {
			for _, member := range group.Unwrap() {
				if search(member, matches) {
					return true
				}
			}
		}
	}
	return false
}

// Is reports whether an error in err's tree equals target, or claims to by its Is method.
func Is(err, target error) bool {
	if err == nil || target == nil {
		return err == target
	}
	canCompare := typed.Of(target).Flags&typed.Comparable != 0
	return search(err, func(err error) bool {
		if canCompare && err == target {
			return true
		}
		custom, ok := err.(interface{ Is(error) bool })
		return ok && custom.Is(target)
	})
}

func convertsItself(err error, target any) bool {
	custom, ok := err.(interface{ As(any) bool })
	return ok && custom.As(target)
}

// As stores the first error in err's tree that fits in *target.
func As(err error, target any) bool {
	if err == nil {
		return false
	}
	pointer, address := typed.Split(target)
	if pointer == nil {
		panic("errors: target cannot be nil")
	}
	if pointer.Kind != typed.PointerKind || address == nil {
		panic("errors: target must be a non-nil pointer")
	}
	wanted := pointer.Elem
	if wanted.Kind != typed.InterfaceKind && typed.FindItab(typed.Of((*error)(nil)).Elem, wanted) == nil {
		panic("errors: *target must be interface or implement error")
	}
	return search(err, func(err error) bool {
		return typed.Assign(wanted, address, err) || convertsItself(err, target)
	})
}

// AsType returns the first error in err's tree that is an E.
func AsType[E error](err error) (E, bool) {
	var found, none E
	if search(err, func(err error) bool {
		if match, ok := err.(E); ok {
			found = match
			return true
		}
		return convertsItself(err, &found)
	}) {
		return found, true
	}
	return none, false
}
