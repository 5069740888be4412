<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>covey</groupId>
    <artifactId>covey-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>covey-cluster</artifactId>
  <description>The group, and the cooperative cache that the proxy and embedders share.</description>

  <dependencies>
    <dependency>
      <groupId>covey</groupId>
      <artifactId>covey-cache</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>covey</groupId>
      <artifactId>covey-icp</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.jgroups</groupId>
      <artifactId>jgroups</artifactId>
      <version>5.5.7.Final</version>
    </dependency>
    <dependency>
      <groupId>com.code-intelligence</groupId>
      <artifactId>jazzer-junit</artifactId>
      <version>0.30.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
