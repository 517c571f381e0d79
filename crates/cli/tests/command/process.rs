//! The command's process, which is to be like a Go binary's: its signals, limits and streams.

use crate::Project;

/// Takes the steps that its arguments name.
const STEPS: &str = r#"package main

import ("fmt"; "os"; "os/exec"; "os/signal"; "strconv"; "strings"; "syscall"; "time")

func main() {
	number, _ := strconv.Atoi(os.Args[1])
	s, arrivals := syscall.Signal(number), make(chan os.Signal, 1)
	for _, step := range os.Args[2:] {
		switch step {
		case "notify": signal.Notify(arrivals, s)
		case "stop": signal.Stop(arrivals)
		case "ignore": signal.Ignore(s)
		case "reset": signal.Reset()
		case "raise": syscall.Kill(os.Getpid(), s)
		case "receive": println((<-arrivals).String())
		case "ignored": println(signal.Ignored(s))
		case "child": println(fmt.Sprint(exec.Command("/bin/sh", "-c", "kill -"+os.Args[1]+" $$").Run()))
		case "flood":
			var err error
			for err == nil { _, err = fmt.Println(strings.Repeat("y", 999)) }
			println(err.Error())
		case "files":
			var err error
			for i := 0; i < 100 && err == nil; i++ { _, err = os.Open(os.DevNull) }
			limit, _ := exec.Command("/bin/sh", "-c", "ulimit -Sn").Output()
			print(err == nil, " ", string(limit))
		case "stall", "stall-println":
			time.AfterFunc(time.Millisecond, func() { os.WriteFile("fired", nil, 0o600); os.Exit(9) })
			text := strings.Repeat("y", 1<<20)
			if step == "stall" { os.Stdout.WriteString(text) } else { println(text) }
		}
	}
}"#;

/// What the steps print on standard error, and then their status.
fn steps(before: &str, arguments: &str, after: &str) -> String {
    let script = format!(
        r#"{before}
        {{ ("$GYRE" a.go {arguments} 2>&3); echo $? >&3; }} 3>log {after}; cat log"#
    );
    Project::new(&[("a.go", STEPS)]).shell(&script).stdout
}

#[test]
fn signals_have_gos_defaults() {
    for harmless in [10, 12, 13, 14, 24, 25, 26, 29, 40] {
        assert_eq!(steps("", &format!("{harmless} raise notify stop raise"), ""), "0\n");
    }
    assert_eq!(steps("", "3 raise", ""), "SIGQUIT: quit\n2\n");
    assert_eq!(
        steps("", "11 notify raise receive stop raise", ""),
        "segmentation fault\nSIGSEGV: segmentation violation\n2\n"
    );
    assert!(steps("trap '' TERM", "15 raise", "").ends_with("143\n"));
}

#[test]
fn an_inherited_ignored_hangup_stays_ignored() {
    let printed = steps("trap '' HUP", "1 ignored reset raise notify raise receive stop raise child", "");
    assert_eq!(printed, "true\nhangup\n<nil>\n0\n");
}

#[test]
fn a_child_ignores_only_what_the_program_does() {
    assert_eq!(steps("", "10 child ignore child", ""), "signal: user defined signal 1\n<nil>\n0\n");
    assert_eq!(
        steps("", "13 ignored child ignore ignored child", ""),
        "false\nsignal: broken pipe\ntrue\n<nil>\n0\n"
    );
}

#[test]
fn a_closed_output_ends_the_program_unless_it_handles_sigpipe() {
    assert_eq!(steps("", "13 flood", "| true"), "141\n");
    assert_eq!(steps("", "13 ignore flood", "| true"), "write /dev/stdout: broken pipe\n0\n");
    assert_eq!(
        steps("", "13 notify flood receive", "| true"),
        "write /dev/stdout: broken pipe\nbroken pipe\n0\n"
    );
}

#[test]
fn limits_of_the_system_act_as_under_go() {
    assert_eq!(steps("ulimit -Sn 50", "0 files", ""), "true 50\n0\n");
    assert_eq!(steps("ulimit -f 8", "0 flood", ">out"), "write /dev/stdout: file too large\n0\n");
}

#[test]
fn a_full_stream_stalls_only_its_writer() {
    let project = Project::new(&[("a.go", STEPS)]);
    for step in ["stall", "stall-println"] {
        // The reader waits for the program's timer, and takes nothing.
        let script = format!(
            r#"rm -f fired; {{ "$GYRE" a.go 0 {step} 2>&1; echo $? >status; }} |
               for i in $(seq 1200); do [ -e fired ] || sleep 0.05; done; cat status"#
        );
        project.shell(&script).prints("9\n");
    }
}

#[test]
fn writes_that_wait_do_not_interleave() {
    let source = r#"package main
        import ("os"; "strings"; "sync")
        func main() {
            var group sync.WaitGroup
            for _, letter := range []string{"a", "b", "c"} {
                half := strings.Repeat(letter, 100_000)
                group.Go(func() { os.Stdout.WriteString(half + half + "\n"); print(half, half, "\n") })
            }
            group.Wait()
        }"#;
    let outcome = Project::new(&[("a.go", source)]).gyre("a.go");
    for stream in [outcome.stdout, outcome.stderr] {
        let mut lines: Vec<_> = stream.lines().collect();
        lines.sort_unstable();
        assert!(lines == ["a", "b", "c"].map(|letter| letter.repeat(200_000)));
    }
}

#[test]
fn a_signal_that_was_caught_before_stop_is_delivered() {
    let source = r#"package main
        import ("fmt"; "os"; "os/signal"; "syscall")
        func main() {
            c := make(chan os.Signal, 1)
            signal.Notify(c, syscall.SIGUSR1)
            syscall.Kill(os.Getpid(), syscall.SIGUSR1)
            signal.Stop(c)
            everyone, _ := os.FindProcess(-1)
            fmt.Println(len(c), everyone.Signal(syscall.Signal(0)))
        }"#;
    Project::new(&[("a.go", source)]).gyre("run --jit=off a.go").prints("1 os: process already released\n");
}

#[test]
fn a_reader_sees_the_end_of_an_output_that_has_been_closed() {
    let source = r#"package main
        import ("os"; "time")
        func main() {
            os.Stdout.WriteString("all")
            os.Stdout.Close()
            for _, err := os.Stat("seen"); err != nil; _, err = os.Stat("seen") { time.Sleep(time.Millisecond) }
        }"#;
    let script = r#"{ exec "$GYRE" --timeout=60s a.go 2>errors; } | { cat; touch seen; }; cat errors"#;
    Project::new(&[("a.go", source)]).shell(script).prints("all");
}

#[test]
fn waiting_for_children_takes_no_threads() {
    let source = r#"package main
import ("fmt"; "io"; "os"; "os/exec"; "sync"; "time")
func main() {
    var waiters sync.WaitGroup
    var inputs []io.Closer
    for range 30 {
        child := exec.Command("/bin/cat")
        input, _ := child.StdinPipe()
        if err := child.Start(); err != nil { panic(err) }
        inputs = append(inputs, input)
        waiters.Go(func() { child.Wait() })
    }
    time.Sleep(50 * time.Millisecond)
    threads, _ := os.ReadDir("/proc/self/task")
    for _, input := range inputs { input.Close() }
    waiters.Wait()
    fmt.Print(len(threads) < 10)
}"#;
    Project::new(&[("main.go", source)]).gyre("run --jit=off main.go").prints("true");
}
