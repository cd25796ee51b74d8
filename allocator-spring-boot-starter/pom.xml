<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.slabpool</groupId>
    <artifactId>slabpool-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>allocator-spring-boot-starter</artifactId>
  <name>Slabpool Spring Boot starter</name>
  <description>Makes Slabpool's pools injectable, observable and tunable</description>

  <dependencies>
    <dependency>
      <groupId>io.slabpool</groupId>
      <artifactId>allocator</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
