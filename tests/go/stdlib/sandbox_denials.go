// flags: --sandbox
package main

import (
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"syscall"
	"time"
)

func attempt(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	_, err := os.ReadFile("sandbox_denials.go")
	fmt.Println(err, os.IsPermission(err))
	fmt.Println(len(os.Environ()), os.Getpid())
	_, err = os.StartProcess("/bin/true", nil, &os.ProcAttr{})
	fmt.Println(err, exec.Command("/bin/true").Run() != nil)
	fmt.Println(syscall.Fchmod(1, 0o600), syscall.Close(3))
	_, err = time.LoadLocation("Asia/Tokyo")
	fmt.Println(err)

	n := 1
	attempt(func() { reflect.ValueOf(&n).UnsafePointer() })
	attempt(func() { reflect.NewAt(reflect.TypeOf(n), nil) })
	attempt(func() { reflect.ValueOf(reflect.TypeOf(n)).Field(0).Elem().Field(0).SetUint(1 << 20) })
	attempt(func() { reflect.New(reflect.Zero(reflect.TypeOf(reflect.TypeOf(n))).Interface().(reflect.Type)) })
}

// expect: open sandbox_denials.go: operation not permitted true
// expect: 0 -1
// expect: fork/exec /bin/true: operation not permitted true
// expect: operation not permitted bad file descriptor
// expect: <nil>
// expect: reflect: Value.UnsafePointer is not allowed in the sandbox
// expect: reflect: NewAt is not allowed in the sandbox
// expect: reflect: reflect.Value.SetUint using value obtained using unexported field
// expect: runtime error: invalid memory address or nil pointer dereference
