# After `mvn package`, from the root of the checkout:
#   docker build -f etc/Dockerfile -t covey app/target
FROM eclipse-temurin:17-jre

ADD covey-*.tar.gz /opt/
# The first run makes the archive of classes.
RUN mv /opt/covey-* /opt/covey \
  && ln -s /opt/covey/bin/covey /usr/local/bin/covey \
  && covey --version \
  && install -d -o 10001 -g 10001 /var/cache/covey

USER 10001:10001
ENV COVEY_LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["covey"]
CMD ["serve"]
