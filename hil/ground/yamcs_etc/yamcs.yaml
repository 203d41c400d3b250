# The server. It asks for no password, so it is served on loopback alone.
services:
  - class: org.yamcs.http.HttpServer
    args:
      address: 127.0.0.1
      port: $http
instances: [rendezvous]
dataDir: data
secretKey: "$secret_key"
