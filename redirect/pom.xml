<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>covey</groupId>
    <artifactId>covey-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>covey-redirect</artifactId>
  <description>Which node a client should use: allocation, the PAC script, and a client.</description>


  <dependencies>
    <dependency>
      <groupId>covey</groupId>
      <artifactId>covey-cluster</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
