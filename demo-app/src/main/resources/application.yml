allocator:
  defaults:
    release-delay: 2s     # short, so that there is something to watch
  pools:
    orders:               # slot-size given: a FixedPool
      slot-size: 4KB
      cache-size: 128
    io:                   # none given: a VariablePool
      max-size: 256MB
    index:
      slot-size: 128B
      max-size: 128MB
    values:
      max-size: 64MB
  caching:
    pool: values
    time-to-idle: 3s
    caches:
      catalog:
        time-to-idle: 0   # never expires
  jetty:
    pool: io

server:
  address: 127.0.0.1

spring:
  application:
    name: slabpool-demo
  cache:
    cache-names: pages, catalog
  main:
    banner-mode: "off"

management:
  endpoints:
    web:
      exposure:
        include: allocator, caches, health, metrics, prometheus, workload
  endpoint:
    allocator:
      access: unrestricted
    health:
      show-details: always
  metrics:
    tags:
      application: ${spring.application.name}

logging:
  pattern:
    console: "%d{HH:mm:ss} %clr(%-5level) %msg%n"
  level:
    org.eclipse.jetty: warn
    org.springframework: warn
