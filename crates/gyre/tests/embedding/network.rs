//! The grant of the network, and its filter. Every address here is on loopback. Without an installed Go that gyre can
//! use, there is no network to test.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::sync::{Arc, Mutex};

use gyre::{Capability, Engine, Error, Limits, Linker, NetworkUse};

use crate::start;

const SCRIPT: &str = r#"import ("errors"; "io"; "net"; "net/http"; "os"; "syscall")
func outcome(err error) string {
    if errors.Is(err, syscall.EPERM) { return "refused" } else if err != nil { return err.Error() }
    return "done"
}
func Get(address string) string {
    response, err := http.Get("http://" + address)
    if err != nil { return outcome(err) }
    body, _ := io.ReadAll(response.Body)
    return string(body)
}
func Dial(address string) string { _, err := net.Dial("tcp", address); return outcome(err) }
func Listen(address string) string { _, err := net.Listen("tcp", address); return outcome(err) }
func ListenPacket(address string) string { _, err := net.ListenPacket("udp", address); return outcome(err) }
func send(address string, how func(*net.UDPConn, *net.UDPAddr) error) string {
    conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
    if err != nil { panic(err) }
    to, _ := net.ResolveUDPAddr("udp", address)
    return outcome(how(conn, to))
}
func Send(address string) string {
    return send(address, func(c *net.UDPConn, to *net.UDPAddr) (err error) { _, err = c.WriteTo([]byte("a"), to); return })
}
func SendMessage(address string) string {
    return send(address, func(c *net.UDPConn, to *net.UDPAddr) (err error) { _, _, err = c.WriteMsgUDP([]byte("b"), nil, to); return })
}
func SendControl(address string) string {
    return send(address, func(c *net.UDPConn, to *net.UDPAddr) (err error) { _, _, err = c.WriteMsgUDP(nil, make([]byte, 16), to); return })
}
func Unix(path string) string { _, err := net.Listen("unix", path); return outcome(err) }
func Read(path string) string { _, err := os.ReadFile(path); return outcome(err) }
func Write(path string) string { return outcome(os.WriteFile(path, nil, 0o600)) }
func Echo(string) string {
    listener, err := net.Listen("tcp", "127.0.0.1:0")
    if err != nil { return outcome(err) }
    go func() { c, _ := listener.Accept(); io.Copy(c, c); c.Close() }()
    c, err := net.Dial("tcp", listener.Addr().String())
    if err != nil { return outcome(err) }
    (&net.Buffers{[]byte("ec"), []byte("ho")}).WriteTo(c)
    c.(*net.TCPConn).CloseWrite()
    text, _ := io.ReadAll(c)
    return string(text)
}"#;

fn granting(engine: &Engine, capabilities: &[Capability]) -> Option<Linker> {
    let mut linker = Linker::new(engine);
    capabilities.iter().for_each(|&capability| _ = linker.grant(capability));
    match linker.clone().grant_all().compile("p.go", "package p; import _ \"runtime/metrics\"") {
        Err(error)
            if ["install Go", "needs the source"].iter().any(|cause| error.to_string().contains(cause)) =>
        {
            eprintln!("skipped: there is no Go 1.25 to 1.27 on PATH");
            None
        }
        _ => Some(linker),
    }
}

fn caller(engine: &Engine, linker: &Linker) -> impl FnMut(&str, &str) -> String + use<> {
    let (mut store, instance) = start(engine, linker, Limits::default(), SCRIPT);
    move |name, argument| instance.func::<&str, String>(name).unwrap().call(&mut store, argument).unwrap()
}

fn serve_once() -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        let (mut peer, _) = listener.accept().unwrap();
        assert!(peer.read(&mut [0; 4096]).unwrap() > 0);
        peer.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello").unwrap();
    });
    address
}

#[test]
fn the_filter_sees_each_address_after_resolution() {
    let engine = Engine::default();
    let Some(mut linker) = granting(&engine, &[Capability::Network]) else { return };
    let (server, inbox) = (serve_once(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let forbidden = TcpListener::bind("127.0.0.1:0").unwrap();
    let (allowed, other) = ([server, inbox.local_addr().unwrap()], forbidden.local_addr().unwrap());
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    linker.filter_network(move |purpose, address| {
        record.lock().unwrap().push(address);
        match purpose {
            NetworkUse::Connect => allowed.contains(&address),
            _ => address == SocketAddr::from(([127, 0, 0, 1], 0)),
        }
    });
    let mut call = caller(&engine, &linker);

    assert_eq!(call("Get", &format!("localhost:{}", server.port())), "hello");
    for host in ["127.0.0.1", "localhost", "0.0.0.0", "[::ffff:127.0.0.1]"] {
        seen.lock().unwrap().clear();
        assert_eq!(call("Dial", &format!("{host}:{}", other.port())), "refused", "{host}");
        assert!(seen.lock().unwrap().contains(&other), "{host}");
    }
    forbidden.set_nonblocking(true).unwrap();
    assert!(forbidden.accept().is_err());

    for (name, expected) in [("Send", b"a"), ("SendMessage", b"b")] {
        assert_eq!(call(name, &other.to_string()), "refused");
        assert_eq!(call(name, &allowed[1].to_string()), "done");
        let mut datagram = [0];
        inbox.recv(&mut datagram).unwrap();
        assert_eq!(&datagram, expected);
    }
    assert_eq!(call("SendControl", &allowed[1].to_string()), "refused");
    assert_eq!(call("Listen", "127.0.0.2:0"), "refused");
    assert_eq!(call("ListenPacket", "127.0.0.2:0"), "refused");
}

#[test]
fn the_network_brings_no_other_capability() {
    let engine = Engine::default();
    let dir = tempfile::tempdir().unwrap();
    let path = |name| dir.path().join(name).to_str().unwrap().to_owned();
    std::fs::write(path("file"), "").unwrap();
    for (granted, on_files) in
        [(&[Capability::Network][..], "refused"), (&[Capability::Network, Capability::Files], "done")]
    {
        let Some(linker) = granting(&engine, granted) else { return };
        let mut call = caller(&engine, &linker);
        assert_eq!(call("Echo", ""), "echo");
        assert_eq!(call("Unix", &path("socket")), "refused");
        assert_eq!([call("Read", &path("file")), call("Write", &path("new"))], [on_files; 2]);
    }
}

#[test]
fn raw_calls_cannot_be_named() {
    let Some(linker) = granting(&Engine::default(), &[Capability::Network]) else { return };
    for (imports, name) in [
        ("\"syscall\"", "syscall.Syscall"),
        (". \"syscall\"", "RawSyscall6"),
        ("s \"syscall\"", "s /* */ . Socket"),
        ("\"unsafe\"", "unsafe.Pointer(nil)"),
    ] {
        let script = format!("package p; import (_ \"net/http\"; {imports}); var _ = {name}");
        let Err(Error::Compile(errors)) = linker.compile("p.go", &script) else { panic!("{script}") };
        assert!(
            ["undefined", "not available"].iter().any(|cause| format!("{errors:?}").contains(cause)),
            "{errors:?}"
        );
    }
}

#[test]
fn unsafe_does_not_bring_the_network() {
    let engine = Engine::default();
    let Some(linker) = granting(&engine, &[Capability::Unsafe]) else { return };
    assert_eq!(caller(&engine, &linker)("Echo", ""), "refused");
}
